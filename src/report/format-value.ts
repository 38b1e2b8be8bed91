import type { Difference } from '../matchers/values/difference.ts'
import { textOfPhrase } from '../matchers/values/difference.ts'
import { describeFlexible, isFlexible } from '../matchers/values/expected.ts'
import { firstDifference } from '../platform/bytes.ts'
import type { ScalarWriter } from './literal.ts'
import { isScalar, literal, scalarLiteral } from './literal.ts'
import { MASK, maskCredential, maskHeader, maskText, SCHEME } from './mask.ts'
import { escapeControls, printable, quote } from './printable.ts'
import type { ReportedDifference } from './report.ts'
import { isSecretPath } from './secret-names.ts'
import type { Secrets } from './secrets.ts'

const WIDTH = 72
const BYTES_SHOWN = 16
/** A path of keys and indexes alone, which names all that it leads through. */
const PLAIN_JSON_PATH = /^\$[\w.[\]"' -]*$/

/** Whether the values are credentials: by their name, or because a selector found one. */
export function concernsSecret({ subject, path, expected, received }: Difference, secrets: Secrets): boolean {
  if (subject === 'cookie') return true
  if (path === undefined || subject === 'URL' || path.startsWith('count(')) return false
  if (isSecretPath(path, received ?? expected)) return true
  if (!isScalar(received)) return false
  const text = String(received)
  return isSelector(subject, path) ? secrets.wereSelected(maskText(text)) : secrets.areIn(maskText(text))
}

function isSelector(subject: string, path = '$'): boolean {
  return subject === 'body' && (!PLAIN_JSON_PATH.test(path) || path.includes('..'))
}

export function reportDifference(difference: Difference, secrets: Secrets): ReportedDifference {
  const { subject, path, expected, received } = difference
  const isSecret = concernsSecret(difference, secrets)
  const mask = (text: string, isHidden: boolean) => {
    if (!isHidden) return maskText(text)
    return subject === 'header' && path === 'cookie' ? maskHeader(path, text) : maskCredential(text, path)
  }
  let hasSelectedSecret = false
  const write: ScalarWriter = (value, isNamed, room) => {
    const isSelected = !isNamed && isSelector(subject, path) && secrets.wereSelected(String(value))
    hasSelectedSecret ||= isSelected
    const isHidden = isNamed || isSelected
    if (typeof value !== 'string') return isHidden ? MASK : scalarLiteral(value, room)
    const masked = mask(value, isHidden)
    return masked === MASK ? MASK : scalarLiteral(masked, room)
  }
  const [want, got] = [expected, received].map((value) =>
    typeof value === 'string' ? mask(value, isSecret) : value,
  )
  const at = isSequence(want) && isSequence(got) ? Math.max(firstDifference(want, got), 0) : 0

  const show = (value: unknown, isHidden: boolean): string => {
    if (value === undefined) return '(absent)'
    const words = textOfPhrase(value)
    if (words !== undefined) return printable(words, 400, secrets)
    if (isFlexible(value)) {
      const description = describeFlexible(value)
      return printable(isHidden ? withoutLiterals(description) : description, 400, secrets)
    }
    if (typeof value === 'string') return isSecret && value === MASK ? MASK : quoteAround(value, at)
    if (ArrayBuffer.isView(value)) return isHidden ? MASK : hexAround(value as Uint8Array, at)
    if (isHidden && isScalar(value)) return `${MASK} (a number)`
    const source = literal(value, WIDTH, write, isHidden)
    return escapeControls(source.length > WIDTH + 8 ? `${source.slice(0, WIDTH + 7)}…` : source)
  }
  const shownReceived = show(got, isSecret)
  const shownExpected = show(want, isSecret || hasSelectedSecret)
  const isDisguised = shownExpected === shownReceived && shownReceived.includes(MASK)
  const differsUnseen = isDisguised || (typeof want === 'string' && want === got && expected !== received)
  return {
    subject: printable(subject),
    ...(path === undefined ? {} : { path: printable(path) }),
    expected: shownExpected,
    received: differsUnseen
      ? `${shownReceived} (differs in what is masked${lengthGap(difference)})`
      : shownReceived,
  }
}

function lengthGap({ expected, received }: Difference): string {
  if (typeof expected !== 'string' || typeof received !== 'string') return ''
  const gap = received.length - expected.length
  return gap === 0 ? '' : `, which is ${gap > 0 ? 'longer' : 'shorter'} by ${Math.abs(gap)}`
}

/** Hides the words inside the strings and RegExps of a message or of source code, but for a scheme. */
export function withoutLiterals(text: string): string {
  const scheme = new RegExp(`^(${SCHEME.source})$`, 'i')
  return text
    .slice(0, 1000)
    .replace(/(["'`/])(?:\\.|(?!\1).)*(\1|$)/gs, (inside) =>
      inside.replace(/\\.|\[[^\]]*\]|\{[\d,]*\}|[\p{L}\d_-]+/gu, (word) =>
        /^[\\[{]/.test(word) || scheme.test(word) ? word : MASK,
      ),
    )
}

function isSequence(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || ArrayBuffer.isView(value)
}

function quoteAround(text: string, at: number): string {
  if (text.length <= WIDTH && at < WIDTH) return quote(text)
  const start = at < WIDTH / 2 ? 0 : at - WIDTH / 3
  const end = start + WIDTH
  return `${start > 0 ? '…' : ''}${quote(text.slice(start, end))}${end < text.length ? '…' : ''} (${text.length} characters)`
}

function hexAround(bytes: Uint8Array, at: number): string {
  const start = at < BYTES_SHOWN ? 0 : at - 4
  const hex = Array.from(bytes.subarray(start, start + BYTES_SHOWN), (byte) =>
    byte.toString(16).padStart(2, '0'),
  )
  const pieces = [...(start > 0 ? ['…'] : []), ...hex, ...(start + BYTES_SHOWN < bytes.length ? ['…'] : [])]
  return [...pieces, `(${bytes.length} bytes${start > 0 ? `, shown from offset ${start}` : ''})`].join(' ')
}

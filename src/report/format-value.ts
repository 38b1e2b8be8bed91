import type { Difference } from '../matchers/values/difference.ts'
import { textOfPhrase } from '../matchers/values/difference.ts'
import { describeFlexible, isFlexible } from '../matchers/values/expected.ts'
import { firstDifference } from '../platform/bytes.ts'
import { isSecretName, MASK, maskText } from './mask.ts'
import { escapeControls, printable } from './printable.ts'
import type { ReportedDifference } from './report.ts'

const WIDTH = 72
const BYTES_SHOWN = 16

export function reportDifference(
  { subject, path, expected, received }: Difference,
  secrets: readonly string[],
): ReportedDifference {
  const isSecret = subject === 'cookie' || isSecretName(path ?? '')
  const [want, got] = [expected, received].map((value) =>
    typeof value === 'string' ? maskText(value) : value,
  )
  const isHidden = (value: unknown) =>
    value !== undefined &&
    textOfPhrase(value) === undefined &&
    (isSecret || (typeof value === 'string' && want === got))
  const at = isSequence(want) && isSequence(got) ? Math.max(firstDifference(want, got), 0) : 0
  const show = (value: unknown) => {
    if (value === undefined) return '(absent)'
    if (isSecret && isHidden(value)) return MASK
    const words = textOfPhrase(value) ?? (isFlexible(value) ? describeFlexible(value) : undefined)
    if (words !== undefined) return printable(words, 400, secrets)
    if (typeof value === 'string') return quoteAround(value, at)
    return ArrayBuffer.isView(value)
      ? hexAround(value as Uint8Array, at)
      : printable(literal(value, WIDTH, MASK), WIDTH + 8)
  }
  return {
    subject: printable(subject),
    ...(path === undefined ? {} : { path: printable(path) }),
    expected: show(want),
    received: show(got) + (isHidden(want) && isHidden(got) ? ' (differs in what is masked)' : ''),
  }
}

function isSequence(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || ArrayBuffer.isView(value)
}

export function quote(text: string): string {
  return escapeControls(JSON.stringify(text))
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

/** A value as JavaScript source, with `masked` for credentials. It stops soon after `room` characters, and then has a `…`. */
export function literal(value: unknown, room: number, masked: string): string {
  if (typeof value === 'string') {
    const text = maskText(value)
    if (text !== value && masked !== MASK) return masked
    return text.length > room ? `${quote(text.slice(0, Math.max(room, 0)))}…` : quote(text)
  }
  if (typeof value === 'bigint') return `${value}n`
  if (isFlexible(value)) return describeFlexible(value)
  if (typeof value !== 'object' || value === null) return String(value)
  const isList = Array.isArray(value)
  let text = ''
  for (const key of isList ? value.keys() : Object.keys(value)) {
    if (text) text += ', '
    if (text.length > room) {
      text += '…'
      break
    }
    if (typeof key === 'string') text += `${keyLiteral(key.slice(0, 200))}: `
    const member = (value as Record<string | number, unknown>)[key]
    text +=
      typeof key === 'string' && isSecretName(key) ? masked : literal(member, room - text.length - 1, masked)
  }
  return isList ? `[${text}]` : text ? `{ ${text} }` : '{}'
}

function keyLiteral(key: string): string {
  if (key === '__proto__') return '["__proto__"]'
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : quote(key)
}

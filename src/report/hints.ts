import { decodeQueryText, percentDecode } from '../formats/url/percent-decode.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { textOfPhrase } from '../matchers/values/difference.ts'
import { splitCredential } from './mask.ts'
import { unsetValueHint, unsetValueIn } from './unset-values.ts'

/** Each hint for a text makes a copy of it. */
const LONGEST_TEXT = 2 ** 20

const QUOTED = 'The received value has quotes around it. It may have been stringified.'

/** What a difference's own values suggest about its cause. */
export function hintFor({ subject, path, expected, received, hint }: Difference): string | undefined {
  if (hint) return hint
  if (typeof received === 'string' && received.length > LONGEST_TEXT) return undefined
  if (typeof expected === 'number' && typeof received === 'bigint') {
    return 'An integer past 2^53 equals only a bigint, because a number may have been rounded.'
  }
  if (typeof expected === 'string' && typeof received === 'string') {
    const found = expected.length > LONGEST_TEXT ? undefined : textHint(subject, path, expected, received)
    return found ?? unsetHint(subject, path, expected, received)
  }
  if (isPrimitive(expected) && isPrimitive(received) && String(expected) === String(received))
    return 'The values differ only in type.'
  if (path === 'authorization (user)' && received === undefined)
    return 'The credentials are not the Base64 of "user:password".'
  if (typeof received !== 'string') return undefined
  const wantsContainer = typeof expected === 'object' && textOfPhrase(expected) === undefined
  if (wantsContainer && /^[[{]/.test(received) && /[\]}]$/.test(received) && path?.startsWith('$'))
    return (
      unsetHint(subject, path, '', received) ??
      'The received value is a string that holds JSON. It may have been stringified twice.'
    )
  return unsetHint(subject, path, '', received)
}

function isPrimitive(value: unknown): value is string | number | boolean | bigint | null {
  return value !== undefined && Object(value) !== value
}

/** A URL gets this hint whether or not it differs from an expectation's. */
function unsetHint(subject: string, path: string | undefined, expected: string, received: string) {
  if (subject === 'URL' || subject === 'query' || subject === 'path parameter') return undefined
  const value = unsetValueIn(received)
  const isSlip = value !== undefined && !expected.includes(value) && received.length < value.length + 32
  return isSlip ? unsetValueHint(path ? `${subject} ${path}` : `the ${subject}`, value) : undefined
}

function textHint(
  subject: string,
  path: string | undefined,
  expected: string,
  received: string,
): string | undefined {
  if (subject === 'URL' && path === 'path')
    return pathHint(expected, received) ?? placeholderHint(expected, received)
  if (subject === 'query' && received.startsWith(`${expected}?`))
    return 'The URL has a second "?". Join query parameters with "&".'
  if (subject === 'query' && percentDecode(expected) === received)
    return 'Query values are compared decoded. Expect the decoded text.'
  if (subject === 'query' && expected.startsWith(received) && /^[#&]/.test(expected.slice(received.length)))
    return `The value ends at a "${expected[received.length]}" that was not percent-encoded.`
  if ((subject === 'query' || subject === 'form') && expected.replaceAll('+', ' ') === received)
    return 'A "+" that is not encoded as %2B stands for a space.'
  const found = spellingHint(subject, expected, received)
  return found ?? (subject === 'header' ? schemeHint(path, expected, received) : undefined)
}

/** How two paths differ, if that is only in their spelling. */
export function pathHint(expected: string, received: string): string | undefined {
  const [want, got] = [percentDecode(expected), percentDecode(received)]
  if (want === got) return 'An encoded slash (%2F) is not a path separator.'
  if (`${want}/` === got || want === `${got}/`) return 'The paths differ only in a trailing slash.'
  if (want.replaceAll('//', '/') === got.replaceAll('//', '/'))
    return 'The paths differ only in a doubled slash.'
  if (got.startsWith(`${want}&`)) return 'The query starts with "&", where it needs a "?".'
  if (got.startsWith(`${want}?`)) return 'The "?" before the query was percent-encoded.'
  return spellingHint('URL', want, got)
}

function placeholderHint(expected: string, received: string): string | undefined {
  const placeholder = /(?<=\/)(:\w+|\$?\{[\w.]+\})(?=\/|$)/.exec(percentDecode(received))?.[0]
  if (!placeholder || expected.includes(placeholder)) return undefined
  return `The app sent the placeholder ${placeholder} without filling it in.`
}

function spellingHint(subject: string, want: string, got: string): string | undefined {
  if (want === got) return undefined
  if (want.normalize() === got.normalize())
    return 'The values look alike, but differ in Unicode normalization.'
  if (want.toLowerCase() === got.toLowerCase()) return 'The values differ only in letter case.'
  if (got.includes('%') && (want === percentDecode(got) || want === decodeQueryText(got))) {
    return subject === 'body' || subject === 'header'
      ? 'The received value is percent-encoded.'
      : 'The received value was percent-encoded twice.'
  }
  if (got === `"${want}"`) return QUOTED
  return want.replace(/\s/g, '') === got.replace(/\s/g, '')
    ? 'The values differ only in white space.'
    : undefined
}

function schemeHint(name: string | undefined, expected: string, received: string): string | undefined {
  const [, wanted] = splitCredential(expected, name)
  const [, sent, trail] = splitCredential(received, name)
  if (wanted === sent && trail === '"') return QUOTED
  return sent && wanted === sent
    ? 'The credentials are the same. Only what stands before them differs.'
    : undefined
}

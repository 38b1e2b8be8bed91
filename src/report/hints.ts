import { decodeQueryText, percentDecode } from '../formats/url/percent-decode.ts'
import type { Difference } from '../matchers/values/difference.ts'

/** What a difference's own values suggest about its cause. */
export function hintFor({ subject, path, expected, received, hint }: Difference): string | undefined {
  if (hint) return hint
  if (typeof expected === 'number' && typeof received === 'bigint') {
    return 'An integer past 2^53 equals only a bigint, because a number may have been rounded.'
  }
  if (typeof expected === 'string' && typeof received === 'string')
    return textHint(subject, path, expected, received)
  if (isScalar(expected) && isScalar(received) && String(expected) === String(received))
    return 'The values differ only in type.'
  if (
    typeof expected === 'object' &&
    typeof received === 'string' &&
    /^[[{].*[\]}]$/s.test(received) &&
    path?.startsWith('$')
  ) {
    return 'The received value is a string that holds JSON. It may have been stringified twice.'
  }
  return undefined
}

function isScalar(value: unknown): value is string | number | boolean | bigint | null {
  return value !== undefined && Object(value) !== value
}

function textHint(
  subject: string,
  path: string | undefined,
  expected: string,
  received: string,
): string | undefined {
  const isPath = subject === 'URL' && path === 'path'
  const [want, got] = isPath ? [percentDecode(expected), percentDecode(received)] : [expected, received]
  if (want === got) return isPath ? 'An encoded slash (%2F) is not a path separator.' : undefined
  if (isPath && (`${want}/` === got || want === `${got}/`))
    return 'The paths differ only in a trailing slash.'
  if (want.normalize() === got.normalize())
    return 'The values look alike, but differ in Unicode normalization.'
  if (want.toLowerCase() === got.toLowerCase()) return 'The values differ only in letter case.'
  if (want === percentDecode(got) || (got.includes('%') && want === decodeQueryText(got))) {
    return subject === 'body' || subject === 'header'
      ? 'The received value is percent-encoded.'
      : 'The received value was percent-encoded twice.'
  }
  if (subject === 'query' && percentDecode(want) === got)
    return 'Query values are compared decoded. Expect the decoded text.'
  return want.replace(/\s/g, '') === got.replace(/\s/g, '')
    ? 'The values differ only in white space.'
    : undefined
}

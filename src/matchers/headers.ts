import { decodeBasic, parseCookies, splitHeader } from '../formats/header-values.ts'
import { percentDecode } from '../formats/url/percent-decode.ts'
import { requireName, requireToken } from '../platform/arguments.ts'
import { refuseExtra } from './extra-arguments.ts'
import { landmarksIn } from './landmarks.ts'
import type { RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import type { Mode } from './values/consult.ts'
import type { Difference } from './values/difference.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareText, compareValue, expectedText, explained, refusalOf } from './values/expected.ts'

/**
 * Matches a header's whole value, or its first values by position, whether the client repeated the
 * header or joined it with commas. With no values, it only has to be present.
 * @example header('accept', 'application/json')
 */
export function header(name: string, ...values: ExpectedText[]): RequestMatcher {
  requireToken('header()', name)
  const expected = values.map((value) => expectedText('header()', value))
  const items = expected.flatMap((value) => (typeof value === 'string' ? splitHeader(name, value) : [value]))
  const shown = expected.length > 1 ? expected : (expected[0] ?? phrase('present'))
  const path = name.toLowerCase()
  return matcher({
    description: `header ${path}`,
    landmarks: () =>
      landmarksIn(`header ${path}`, items[0], ({ headers }) => splitHeader(name, headers.get(name) ?? '')[0]),
    differences({ headers }, scope) {
      const whole = headers.get(name)
      const comparison = { subject: 'header', path, expected: shown, received: whole ?? undefined }
      if (whole === null) return [comparison]
      if (expected.length === 1 && expected[0] === whole) return NO_DIFFERENCES
      // A predicate such as `(value) => !value.includes('x')` must see the whole, and may not pass on a piece.
      if (expected.length === 1 && typeof expected[0] !== 'string') return compareValue(comparison, scope)
      const sent = splitHeader(name, whole)
      const refusals = items.flatMap((item, index) => refusalOf(item, sent[index], scope) ?? [])
      const refusal = refusals.find(({ isUnknown }) => !isUnknown) ?? refusals[0]
      if (!refusal) return NO_DIFFERENCES
      return [explained({ ...comparison, received: expected.length > 1 ? sent : whole }, refusal)]
    },
  })
}

/** Matches when the request has no header of this name. */
export function headerDoesNotExist(name: string): RequestMatcher {
  refuseExtra('headerDoesNotExist()', arguments, 1)
  requireToken('headerDoesNotExist()', name)
  const path = name.toLowerCase()
  return matcher({
    description: `no header ${path}`,
    differences: ({ headers }) => compareText('header', path, undefined, headers.get(name) ?? undefined),
  })
}

/** Matches a cookie's value, as it was sent or percent-decoded. */
export function cookie(name: string, value: ExpectedText): RequestMatcher {
  refuseExtra('cookie()', arguments, 2)
  requireName('cookie()', name)
  const expected = expectedText('cookie()', value)
  return matcher({
    description: `cookie ${name}`,
    differences({ headers }, scope) {
      const sent = parseCookies(headers.get('cookie')).find(([key]) => key === name)?.[1]
      return sent === expected
        ? NO_DIFFERENCES
        : compareValue(
            { subject: 'cookie', path: name, expected, received: sent && percentDecode(sent) },
            scope,
          )
    },
  })
}

/** Matches the token of `Authorization: Bearer <token>`. */
export function bearerAuth(token: ExpectedText): RequestMatcher {
  refuseExtra('bearerAuth()', arguments, 1)
  const expected = expectedText('bearerAuth()', token)
  return authorization('Bearer', (received, mode) =>
    compareValue({ subject: 'header', path: 'authorization', expected, received }, mode),
  )
}

/** Matches the user and password of `Authorization: Basic …`. */
export function basicAuth(user: ExpectedText, password: ExpectedText): RequestMatcher {
  refuseExtra('basicAuth()', arguments, 2)
  const [expectedUser, expectedPassword] = [user, password].map((value) => expectedText('basicAuth()', value))
  return authorization('Basic', (sent, mode) => {
    const [, sentUser, sentPassword] = /^([^:]*):(.*)$/s.exec(decodeBasic(sent)) ?? []
    return [
      ...compareValue(
        { subject: 'header', path: 'authorization (user)', expected: expectedUser, received: sentUser },
        mode,
      ),
      ...compareValue(
        {
          subject: 'header',
          path: 'authorization (password)',
          expected: expectedPassword,
          received: sentPassword,
        },
        mode,
      ),
    ]
  })
}

function authorization(
  scheme: string,
  compare: (credentials: string, mode: Mode) => Difference[],
): RequestMatcher {
  return matcher({
    description: 'header authorization',
    differences({ headers }, scope) {
      const sent = headers.get('authorization')
      const [, sentScheme, credentials] = /^(\S+) +(.*)$/.exec(sent ?? '') ?? []
      if (sentScheme?.toLowerCase() === scheme.toLowerCase()) return compare(credentials!, scope)
      // Any other first word may be a piece of the credential.
      const isScheme = /^([A-Za-z]{1,12}:?|AWS4-HMAC-SHA256)$/.test(sentScheme ?? '')
      const received = sent === null ? undefined : phrase(isScheme ? `the ${sentScheme} scheme` : 'no scheme')
      return [
        { subject: 'header', path: 'authorization', expected: phrase(`the ${scheme} scheme`), received },
      ]
    },
  })
}

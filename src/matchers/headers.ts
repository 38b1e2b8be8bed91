import { parseCookies, splitHeader } from '../formats/header-values.ts'
import { percentDecode } from '../formats/url/percent-decode.ts'
import { requireName, requireToken } from '../platform/arguments.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import type { Difference } from './values/difference.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import type { ExpectedText } from './values/expected.ts'
import { accepts, compareText, expectedText } from './values/expected.ts'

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
    differences({ headers }) {
      const whole = headers.get(name)
      if (whole === null) return [{ subject: 'header', path, expected: shown, received: undefined }]
      const verdict = expected.length === 1 && accepts(expected[0], whole)
      if (verdict === true) return NO_DIFFERENCES
      const sent = splitHeader(name, whole)
      // A predicate such as `(value) => !value.includes('x')` has refused the whole, and may not pass on a piece.
      const isRefused = expected.length === 1 && typeof expected[0] !== 'string'
      if (!isRefused && items.every((item, index) => accepts(item, sent[index]) === true))
        return NO_DIFFERENCES
      return [
        {
          subject: 'header',
          path,
          expected: shown,
          received: expected.length > 1 ? sent : whole,
          hint: verdict || undefined,
        },
      ]
    },
  })
}

/** Matches when the request has no header of this name. */
export function headerDoesNotExist(name: string): RequestMatcher {
  requireToken('headerDoesNotExist()', name)
  const path = name.toLowerCase()
  return matcher({
    description: `no header ${path}`,
    differences: ({ headers }) => compareText('header', path, undefined, headers.get(name) ?? undefined),
  })
}

/** Matches a cookie's value, as it was sent or percent-decoded. */
export function cookie(name: string, value: ExpectedText): RequestMatcher {
  requireName('cookie()', name)
  const expected = expectedText('cookie()', value)
  return matcher({
    description: `cookie ${name}`,
    differences({ headers }) {
      const sent = parseCookies(headers.get('cookie')).find(([key]) => key === name)?.[1]
      return sent === expected
        ? NO_DIFFERENCES
        : compareText('cookie', name, expected, sent && percentDecode(sent))
    },
  })
}

/** Matches the token of `Authorization: Bearer <token>`. */
export function bearerAuth(token: ExpectedText): RequestMatcher {
  const expected = expectedText('bearerAuth()', token)
  return authorization('Bearer', (sent) => compareText('header', 'authorization', expected, sent))
}

/** Matches the user and password of `Authorization: Basic …`. */
export function basicAuth(user: ExpectedText, password: ExpectedText): RequestMatcher {
  const [expectedUser, expectedPassword] = [user, password].map((value) => expectedText('basicAuth()', value))
  return authorization('Basic', (sent) => {
    const [, sentUser, sentPassword] = /^([^:]*):(.*)$/s.exec(decodeBasic(sent)) ?? []
    return [
      ...compareText('header', 'authorization (user)', expectedUser, sentUser),
      ...compareText('header', 'authorization (password)', expectedPassword, sentPassword),
    ]
  })
}

function authorization(scheme: string, compare: (credentials: string) => Difference[]): RequestMatcher {
  return matcher({
    description: 'header authorization',
    differences({ headers }: BufferedRequest) {
      const sent = headers.get('authorization')
      const [, sentScheme, credentials] = /^(\S+) +(.*)$/.exec(sent ?? '') ?? []
      if (sentScheme?.toLowerCase() === scheme.toLowerCase()) return compare(credentials!)
      const received =
        sent === null ? undefined : phrase(sentScheme ? `the ${sentScheme} scheme` : 'no scheme')
      return [
        { subject: 'header', path: 'authorization', expected: phrase(`the ${scheme} scheme`), received },
      ]
    },
  })
}

/** Clients encode credentials as UTF-8 or, through `btoa`, as Latin-1. */
function decodeBasic(credentials: string): string {
  let binary = ''
  try {
    binary = atob(credentials)
    return new TextDecoder('utf-8', { fatal: true }).decode(
      Uint8Array.from(binary, (character) => character.charCodeAt(0)),
    )
  } catch {
    return binary
  }
}

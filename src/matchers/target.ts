import type { ParamsOf } from '../formats/url/params-type.ts'
import { placeholdersOf } from '../formats/url/pattern.ts'
import { percentDecode } from '../formats/url/percent-decode.ts'
import { requireName, requireToken } from '../platform/arguments.ts'
import { refuseExtra } from './extra-arguments.ts'
import { allOf } from './logic.ts'
import type { RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import type { ExpectedUrl } from './url.ts'
import { urlCheck } from './url.ts'
import { NO_DIFFERENCES } from './values/difference.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareText, compareValue, expectedText } from './values/expected.ts'
import { isFlexible } from './values/kinds.ts'

/** Matches the HTTP method, in any letter case. */
export function method(expected: Exclude<ExpectedText, number | boolean | bigint>): RequestMatcher {
  refuseExtra('method()', arguments, 1)
  if (isFlexible(expected)) {
    const test = expectedText('method()', expected)
    return matcher({
      description: 'method',
      differences: (request, scope) =>
        compareValue({ subject: 'method', expected: test, received: request.method }, scope),
    })
  }
  requireToken('method()', expected)
  const name = expected.toUpperCase()
  return matcher({
    description: 'method',
    method: name,
    differences: (request) =>
      request.method === name ? NO_DIFFERENCES : compareText('method', undefined, name, request.method),
  })
}

/**
 * Matches the URL, with any method. A string is literal except for `{name}`, a segment that starts
 * with `:name`, and a `*` segment. Without a query it ignores the request's; with one it wants exactly that.
 * @example requestTo('https://shop.test/users/{id}/orders?page=2')
 */
export function requestTo<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  refuseExtra('requestTo()', arguments, 1)
  return matcher(urlCheck('requestTo()', url))
}

// Shared, because among thousands of expectations each object that a request touches is a cache miss.
const methods: Record<string, RequestMatcher> = {}

function route<Params>(name: string, url: ExpectedUrl, given: IArguments): RequestMatcher<Params> {
  refuseExtra(`A ${name} matcher`, given, 1)
  methods[name] ??= method(name)
  return allOf(methods[name], urlCheck(`A ${name} matcher`, url)) as RequestMatcher<Params>
}

/** Matches a GET request to a URL, as in {@link requestTo}. */
export function get<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('GET', url, arguments)
}

/** Matches a POST request to a URL, as in {@link requestTo}. */
export function post<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('POST', url, arguments)
}

/** Matches a PUT request to a URL, as in {@link requestTo}. */
export function put<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('PUT', url, arguments)
}

/** Matches a PATCH request to a URL, as in {@link requestTo}. */
export function patch<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('PATCH', url, arguments)
}

/** Matches a DELETE request to a URL, as in {@link requestTo}. */
export function del<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('DELETE', url, arguments)
}

/** Matches a HEAD request to a URL, as in {@link requestTo}. */
export function head<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('HEAD', url, arguments)
}

/** Matches an OPTIONS request to a URL, as in {@link requestTo}. */
export function options<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('OPTIONS', url, arguments)
}

/**
 * Matches what a placeholder of the URL pattern captured.
 * @example server.expect(get('/users/{id}')).andExpect(pathParam('id', /^\d+$/))
 */
export function pathParam(name: string, value: ExpectedText): RequestMatcher {
  refuseExtra('pathParam()', arguments, 2)
  requireName('pathParam()', name)
  const expected = expectedText('pathParam()', value)
  return matcher({
    description: `path parameter ${name}`,
    differences({ params }, scope) {
      const comparison = { subject: 'path parameter', path: name, expected }
      if (Object.hasOwn(params, name)) return compareValue({ ...comparison, received: params[name] }, scope)
      const isMisspelt = scope.pattern !== undefined && !placeholdersOf(scope.pattern).includes(name)
      const hint = isMisspelt ? `The URL pattern has no placeholder named ${name}.` : undefined
      return [{ ...comparison, received: undefined, hint, isUnknown: isMisspelt }]
    },
  })
}

/**
 * Matches a `;name=value` piece of the path. The expectation's URL is then matched without such pieces.
 * @example server.expect(get('/cars')).andExpect(matrixParam('colour', 'red'))
 */
export function matrixParam(name: string, value: ExpectedText): RequestMatcher {
  refuseExtra('matrixParam()', arguments, 2)
  requireName('matrixParam()', name)
  const expected = expectedText('matrixParam()', value)
  return matcher({
    description: `matrix parameter ${name}`,
    readsMatrix: true,
    differences({ url }, scope) {
      const found = [...url.pathname.matchAll(/;([^;=/]*)=?([^;/]*)/g)].find(
        ([, key]) => percentDecode(key!) === name,
      )
      const received = found && percentDecode(found[2]!)
      return compareValue({ subject: 'matrix parameter', path: name, expected, received }, scope)
    },
  })
}

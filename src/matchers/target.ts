import type { ParamsOf } from '../formats/url/params-type.ts'
import { percentDecode } from '../formats/url/percent-decode.ts'
import { requireName, requireToken } from '../platform/arguments.ts'
import { allOf } from './logic.ts'
import type { RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import type { ExpectedUrl } from './url.ts'
import { urlCheck } from './url.ts'
import { NO_DIFFERENCES } from './values/difference.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareText, expectedText, isFlexible } from './values/expected.ts'

/** Matches the HTTP method, in any letter case. */
export function method(expected: Exclude<ExpectedText, number | boolean | bigint>): RequestMatcher {
  if (isFlexible(expected)) {
    return matcher({
      description: 'method',
      differences: (request) => compareText('method', undefined, expected, request.method),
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
  return matcher(urlCheck('requestTo()', url))
}

// Shared, because among thousands of expectations each object that a request touches is a cache miss.
const methods: Record<string, RequestMatcher> = {}

function route<Params>(name: string, url: ExpectedUrl): RequestMatcher<Params> {
  methods[name] ??= method(name)
  return allOf(methods[name], urlCheck(`A ${name} matcher`, url)) as RequestMatcher<Params>
}

/** Matches a GET request to a URL, as in {@link requestTo}. */
export function get<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('GET', url)
}

/** Matches a POST request to a URL, as in {@link requestTo}. */
export function post<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('POST', url)
}

/** Matches a PUT request to a URL, as in {@link requestTo}. */
export function put<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('PUT', url)
}

/** Matches a PATCH request to a URL, as in {@link requestTo}. */
export function patch<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('PATCH', url)
}

/** Matches a DELETE request to a URL, as in {@link requestTo}. */
export function del<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('DELETE', url)
}

/** Matches a HEAD request to a URL, as in {@link requestTo}. */
export function head<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('HEAD', url)
}

/** Matches an OPTIONS request to a URL, as in {@link requestTo}. */
export function options<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  return route('OPTIONS', url)
}

/**
 * Matches what a placeholder of the URL pattern captured.
 * @example server.expect(get('/users/{id}')).andExpect(pathParam('id', /^\d+$/))
 */
export function pathParam(name: string, value: ExpectedText): RequestMatcher {
  requireName('pathParam()', name)
  const expected = expectedText('pathParam()', value)
  return matcher({
    description: `path parameter ${name}`,
    differences: ({ params }) =>
      compareText('path parameter', name, expected, Object.hasOwn(params, name) ? params[name] : undefined),
  })
}

/**
 * Matches a `;name=value` piece of the path. The expectation's URL is then matched without such pieces.
 * @example server.expect(get('/cars')).andExpect(matrixParam('colour', 'red'))
 */
export function matrixParam(name: string, value: ExpectedText): RequestMatcher {
  requireName('matrixParam()', name)
  const expected = expectedText('matrixParam()', value)
  return matcher({
    description: `matrix parameter ${name}`,
    readsMatrix: true,
    differences({ url }) {
      const found = [...url.pathname.matchAll(/;([^;=/]*)=?([^;/]*)/g)].find(
        ([, key]) => percentDecode(key!) === name,
      )
      return compareText('matrix parameter', name, expected, found && percentDecode(found[2]!))
    },
  })
}

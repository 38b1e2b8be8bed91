import { decodeFields } from '../formats/url/percent-decode.ts'
import { requireInteger, requireName } from '../platform/arguments.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import { compareFields } from './values/compare-fields.ts'
import { phrase } from './values/difference.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareText, expectedText, isFlexible } from './values/expected.ts'

function queryOf(request: BufferedRequest): Map<string, string[]> {
  return decodeFields(request.url.search.slice(1))
}

/**
 * Matches a query parameter's first values, by position. With no values, it only has to be present.
 * @example queryParam('tag', 'new', 'sale')
 */
export function queryParam(name: string, ...values: ExpectedText[]): RequestMatcher {
  requireName('queryParam()', name)
  const present = phrase('present')
  const expected = new Map([
    [name, values.length ? values.map((value) => expectedText('queryParam()', value)) : [present]],
  ])
  return matcher({
    description: `query ${name}`,
    differences: (request) =>
      compareFields(expected, queryOf(request), false, (path, want, got) =>
        want === present && got !== undefined ? [] : compareText('query', path, want, got),
      ),
  })
}

/** Matches when the query has no parameter of this name. */
export function queryParamDoesNotExist(name: string): RequestMatcher {
  requireName('queryParamDoesNotExist()', name)
  return matcher({
    description: `no query ${name}`,
    differences: (request) => compareText('query', name, undefined, queryOf(request).get(name)?.[0]),
  })
}

/** Matches the number of distinct names in the query. */
export function queryParamCount(count: number | ((count: number) => unknown)): RequestMatcher {
  if (!isFlexible(count)) requireInteger('queryParamCount()', count as number, 0)
  const description = 'number of query names'
  return matcher({
    description,
    differences: (request) => compareText(description, undefined, count, queryOf(request).size),
  })
}

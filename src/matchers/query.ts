import { decodeFields } from '../formats/url/percent-decode.ts'
import { requireName } from '../platform/arguments.ts'
import type { BufferedRequest } from '../request/request.ts'
import { refuseExtra } from './extra-arguments.ts'
import { fieldLandmarks } from './landmarks.ts'
import type { RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import { compareFields } from './values/compare-fields.ts'
import { phrase } from './values/difference.ts'
import { expectedFields } from './values/expected-fields.ts'
import { expectedCount } from './values/expected-scalar.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareText, compareValue, expectedText } from './values/expected.ts'
import { isArrayPattern } from './values/kinds.ts'

function queryOf(request: BufferedRequest): Map<string, string[]> {
  return decodeFields(request.url.search.slice(1))
}

/**
 * Matches a query parameter's first values, by position. With no values, it only has to be present.
 * `unordered()` or `containing()` as the one value stands for all of its values.
 * @example queryParam('tag', 'new', 'sale')
 */
export function queryParam(name: string, ...values: ExpectedText[]): RequestMatcher {
  requireName('queryParam()', name)
  const present = phrase('present')
  const given = values.length === 1 && isArrayPattern(values[0]) ? values[0] : values
  const fields = expectedFields('queryParam()', { [name]: given }, (value) =>
    expectedText('queryParam()', value),
  )
  if (values.length === 0) fields.expected.set(name, [present])
  return matcher({
    description: `query ${name}`,
    landmarks: () => fieldLandmarks('query', fields.expected, queryOf),
    differences: (request, scope) =>
      compareFields({
        ...fields,
        received: queryOf(request),
        rule: 'first',
        compare: (path, expected, received) =>
          expected === present && received !== undefined
            ? []
            : compareValue({ subject: 'query', path, expected, received }, scope),
      }),
  })
}

/** Matches when the query has no parameter of this name. */
export function queryParamDoesNotExist(name: string): RequestMatcher {
  refuseExtra('queryParamDoesNotExist()', arguments, 1)
  requireName('queryParamDoesNotExist()', name)
  return matcher({
    description: `no query ${name}`,
    differences: (request) => compareText('query', name, undefined, queryOf(request).get(name)?.[0]),
  })
}

/** Matches the number of distinct names in the query. */
export function queryParamCount(count: number | ((count: number) => unknown)): RequestMatcher {
  refuseExtra('queryParamCount()', arguments, 1)
  const expected = expectedCount('queryParamCount()', count)
  const description = 'number of query names'
  return matcher({
    description,
    differences: (request, scope) =>
      compareValue({ subject: description, expected, received: queryOf(request).size }, scope),
  })
}

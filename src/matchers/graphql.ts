import { requireName } from '../platform/arguments.ts'
import { batchOf, operationOf } from '../request/graphql-request.ts'
import type { RequestMatcher } from './matcher.ts'
import { bodyCheck, matcher } from './matcher.ts'
import { compareJson } from './values/compare-json.ts'
import type { ExpectedJson, ExpectedText } from './values/expected.ts'
import { compareText, expectedJson, isFlexible } from './values/expected.ts'

/**
 * Matches a GraphQL operation by its name and, if given, all of its variables. It may be sent by
 * POST or GET, as a persisted query, in a batch or with uploads.
 * @example server.expect(graphql('GetUser', { id: '7' })).andRespond(withSuccess({ data: { user } }))
 */
export function graphql(
  operationName: Exclude<ExpectedText, number | boolean | bigint>,
  variables?: ExpectedJson,
): RequestMatcher {
  if (!isFlexible(operationName)) requireName('graphql()', operationName)
  const expected = variables === undefined ? undefined : expectedJson('graphql()', variables)
  const description = `GraphQL ${typeof operationName === 'string' ? operationName : 'operation'}`
  const check = bodyCheck(description, 'a GraphQL request', (request) => {
    const sent = operationOf(request)
    const differences = compareText('GraphQL', 'operation', operationName, sent.name)
    return expected === undefined
      ? differences
      : differences.concat(compareJson('$.variables', expected, sent.variables))
  })
  return matcher({ ...check, batchOf })
}

import { refuse, requireName } from '../platform/arguments.ts'
import { batchOf, operationOf } from '../request/graphql-request.ts'
import { refuseExtra } from './extra-arguments.ts'
import { landmarksIn } from './landmarks.ts'
import type { Check, RequestMatcher } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { compareJson } from './values/compare-json.ts'
import type { ExpectedJson } from './values/expected-json.ts'
import { expectedJson } from './values/expected-json.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareValue, expectedText } from './values/expected.ts'
import { isFlexible } from './values/kinds.ts'

/**
 * Matches a GraphQL operation by its name and, if given, all of its variables. It may be sent by
 * POST or GET, as a persisted query, in a batch or with uploads.
 * @example server.expect(graphql('GetUser', { id: '7' })).andRespond(withSuccess({ data: { user } }))
 */
export function graphql(
  operationName: Exclude<ExpectedText, number | boolean | bigint>,
  variables?: ExpectedJson,
): RequestMatcher {
  refuseExtra('graphql()', arguments, 2)
  if (!isFlexible(operationName)) requireName('graphql()', operationName)
  if (typeof operationName === 'string' && /[\s{]/.test(operationName))
    refuse('graphql()', "an operation's name, not its document", operationName.slice(0, 40))
  const name = expectedText('graphql()', operationName)
  const expected = variables === undefined ? undefined : expectedJson('graphql()', variables)
  const description = `GraphQL ${typeof name === 'string' ? name : 'operation'}`
  const differences: Check['differences'] = (request, { isAirtight }) => {
    const sent = operationOf(request)
    const rules = { isAirtight, allowsExtraKeys: false }
    return [
      ...compareValue({ subject: 'GraphQL', path: 'operation', expected: name, received: sent.name }, rules),
      ...(expected === undefined ? [] : compareJson('$.variables', expected, sent.variables, rules)),
    ]
  }
  const landmarks = () => landmarksIn('GraphQL', { name, variables: expected }, operationOf)
  return bodyCheck(description, 'a GraphQL request', differences, { batchOf, landmarks })
}

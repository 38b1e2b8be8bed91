import { cloneJson } from '../formats/json.ts'
import { compileJsonPath } from '../formats/jsonpath/compile.ts'
import { refuse } from '../platform/arguments.ts'
import { isRecord } from '../platform/type-tag.ts'
import type { BufferedRequest } from '../request/request.ts'
import { builder, refuseExtra } from './extra-arguments.ts'
import { landmarksIn } from './landmarks.ts'
import type { Check, Differences, RequestMatcher, Scope } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { satisfies } from './satisfies.ts'
import { compareJson } from './values/compare-json.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import type { ExpectedJson } from './values/expected-json.ts'
import { expectedJson } from './values/expected-json.ts'
import { constructorName, isArrayPattern, isAsymmetric } from './values/kinds.ts'

const SOME_NODES = 'a list of at least one node'

/** The matchers of {@link jsonPath}. A body that is not JSON fails them all. */
export interface JsonPathMatchers {
  value(expected: ExpectedJson): RequestMatcher
  /** Something other than null is selected. */
  exists(): RequestMatcher
  /** Nothing, or only null, is selected. */
  doesNotExist(): RequestMatcher
  /** Something is selected, even null. */
  hasJsonPath(): RequestMatcher
  doesNotHaveJsonPath(): RequestMatcher
  isString(): RequestMatcher
  isNumber(): RequestMatcher
  isBoolean(): RequestMatcher
  isArray(): RequestMatcher
  isMap(): RequestMatcher
  /** A mismatch if the value is absent, or if `test` throws or returns a falsy value other than undefined. */
  valueSatisfies(test: (value: any) => unknown): RequestMatcher
}

/**
 * Matchers for a piece of a JSON body. A path that can select only one node gives that node's value;
 * any other gives the list of values. Takes RFC 9535 and the forms of jsonpath-plus.
 * @example jsonPath('$.items[0].sku').value('A-1')
 */
export function jsonPath(expression: string): JsonPathMatchers {
  refuseExtra('jsonPath()', arguments, 1)
  if (typeof expression !== 'string') refuse('jsonPath()', 'an expression', expression)
  const path = compileJsonPath(expression)

  const valueOf = (nodes: unknown[]) => (path.singular ? nodes[0] : nodes)
  const valueIn = (request: BufferedRequest) => valueOf(path.select(request.body.json()))
  const check = (
    differences: (value: unknown, nodes: unknown[], scope: Scope) => Differences,
    traits?: Pick<Check, 'isCustom' | 'landmarks'>,
  ) =>
    bodyCheck(
      `body ${expression}`,
      'JSON',
      (request, scope) => {
        const nodes = path.select(request.body.json())
        return differences(valueOf(nodes), nodes, scope)
      },
      traits,
    )
  const is = (wanted: string, test: (value: unknown, nodes: unknown[]) => boolean) =>
    check((received, nodes) =>
      test(received, nodes)
        ? NO_DIFFERENCES
        : [{ subject: 'body', path: expression, expected: phrase(wanted), received }],
    )

  return builder<JsonPathMatchers>('jsonPath()', {
    value(value) {
      const expected = expectedJson('jsonPath().value()', value)
      const hint = 'This path can select several nodes, so its value is a list.'
      const lacksList = !path.singular && !Array.isArray(expected) && !isArrayPattern(expected)
      const wantsSome = !path.singular && acceptsEveryList(value)
      return check(
        (received, nodes, { isAirtight }) => {
          if (wantsSome && nodes.length === 0)
            return [{ subject: 'body', path: expression, expected: phrase(SOME_NODES), received }]
          const differences = compareJson(expression, expected, received, {
            isAirtight,
            allowsExtraKeys: false,
          })
          return lacksList
            ? differences.map((difference) => ({ ...difference, hint: difference.hint ?? hint }))
            : differences
        },
        { landmarks: () => landmarksIn(`JSONPath ${expression}`, expected, valueIn) },
      )
    },
    exists: () => is('present and not null', (_, nodes) => nodes.some((node) => node !== null)),
    doesNotExist: () => is('absent or null', (_, nodes) => nodes.every((node) => node === null)),
    hasJsonPath: () => is('present', (_, nodes) => nodes.length > 0),
    doesNotHaveJsonPath: () => is('absent', (_, nodes) => nodes.length === 0),
    isString: () => is('a string', (value) => typeof value === 'string'),
    isNumber: () => is('a number', (value) => typeof value === 'number' || typeof value === 'bigint'),
    isBoolean: () => is('a boolean', (value) => typeof value === 'boolean'),
    // The value of a path that can select several nodes is a list, even when it selects none.
    isArray: () =>
      is(path.singular ? 'an array' : SOME_NODES, (value, nodes) => Array.isArray(value) && nodes.length > 0),
    isMap: () => is('an object', isRecord),
    valueSatisfies(test) {
      const ask = satisfies(expression, test)
      return check(
        (received, _nodes, scope) =>
          received === undefined
            ? [{ subject: 'body', path: expression, expected: test, received }]
            : ask(cloneJson(received), received, scope),
        { isCustom: true },
      )
    },
  })
}

/** Such a value could never fail on a path that gives a list, even one that selects nothing. */
function acceptsEveryList(value: unknown): boolean {
  if (!isAsymmetric(value)) return /^(Array|Boolean)$/.test(constructorName(value) ?? '')
  return /^Any(thing)?$/.test(String(value as unknown))
}

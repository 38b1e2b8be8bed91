import { refuse } from '../platform/arguments.ts'
import { all, andThen } from '../platform/maybe-async.ts'
import type { Check, Differences, Matcher, RequestMatcher } from './matcher.ts'
import { flatten, matcher, toCheck } from './matcher.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'

type ParamsOfEach<Matchers extends readonly unknown[]> = {
  [Index in keyof Matchers]: Matchers[Index] extends RequestMatcher<infer Params> ? Params : {}
}
type Merged<List> = List extends readonly [infer First, ...infer Rest] ? First & Merged<Rest> : {}

/** Matches every request. */
export function anything(): RequestMatcher {
  return matcher({ description: 'any request', parts: [], differences: () => NO_DIFFERENCES })
}

/**
 * Matches when all of the matchers do.
 * @example const adminPost = allOf(method('POST'), bearerAuth('admin-token'))
 */
export function allOf<const Matchers extends readonly Matcher[]>(
  ...matchers: Matchers
): RequestMatcher<Merged<ParamsOfEach<Matchers>>> {
  const parts = checksOf('allOf()', matchers)
  return matcher({
    ...traitsOf(parts),
    description: parts.map((part) => part.description).join(' and '),
    parts,
    differences: (request, scope) =>
      andThen(all(parts.map((part) => part.differences(request, scope))), (each) => each.flat()),
  })
}

/**
 * Matches when one of the matchers does.
 * @example anyOf(get('/users/{id}'), head('/users/{id}'))
 */
export function anyOf<const Matchers extends readonly Matcher[]>(
  ...matchers: Matchers
): RequestMatcher<ParamsOfEach<Matchers>[number]> {
  const choices = checksOf('anyOf()', matchers)
  return matcher({
    ...traitsOf(choices),
    choices,
    description: `any of (${choices.map(fullDescription).join(', ')})`,
    differences(request, scope) {
      const tryFrom = (index: number, fewest: Awaited<Differences> | undefined): Differences => {
        if (fewest && (fewest.length === 0 || index === choices.length)) return fewest
        return andThen(choices[index]!.differences(request, scope), (found) =>
          tryFrom(index + 1, fewest && fewest.length <= found.length ? fewest : found),
        )
      }
      return tryFrom(0, undefined)
    },
  })
}

/**
 * Matches when the matcher does not.
 * @example not(header('x-debug'))
 */
export function not(negated: Matcher): RequestMatcher {
  const check = toCheck('not()', negated)
  const description = `not (${fullDescription(check)})`
  const matched = [{ subject: description, expected: phrase('no match'), received: phrase('a match') }]
  return matcher({
    ...traitsOf([check]),
    description,
    differences: (request, scope) =>
      andThen(check.differences(request, scope), (found) => (found.length ? NO_DIFFERENCES : matched)),
  })
}

function checksOf(where: string, matchers: readonly unknown[]): Check[] {
  if (matchers.length === 0) refuse(where, 'at least one matcher', undefined)
  return matchers.map((item) => toCheck(where, item))
}

function traitsOf(checks: Check[]): Pick<Check, 'readsBody' | 'readsMatrix' | 'isCustom' | 'batchOf'> {
  return {
    batchOf: checks.find((check) => check.batchOf)?.batchOf,
    readsBody: checks.some((check) => check.readsBody),
    readsMatrix: checks.some((check) => check.readsMatrix),
    isCustom: checks.some((check) => check.isCustom),
  }
}

function fullDescription(check: Check): string {
  return (
    flatten(check)
      .map((part) => part.method ?? part.target?.text ?? part.description)
      .join(' ') || check.description
  )
}

import { refuse } from '../platform/arguments.ts'
import { UnjudgeableError } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen, ignore, isPromise } from '../platform/maybe-async.ts'
import type { BufferedRequest } from '../request/request.ts'
import { refuseExtra } from './extra-arguments.ts'
import type { Check, Differences, Matcher, RequestMatcher, Scope } from './matcher.ts'
import { flatten, matcher, toCheck } from './matcher.ts'
import type { Difference } from './values/difference.ts'
import { isUnknown, NO_DIFFERENCES, phrase, textOfPhrase } from './values/difference.ts'

type ParamsOfEach<Matchers extends readonly unknown[]> = {
  [Index in keyof Matchers]: Matchers[Index] extends RequestMatcher<infer Params> ? Params : {}
}
type Merged<List> = List extends readonly [infer First, ...infer Rest] ? First & Merged<Rest> : {}

/** Matches every request. */
export function anything(): RequestMatcher {
  refuseExtra('anything()', arguments, 0)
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
  const description = parts.map((part) => part.description).join(' and ')
  return matcher(Object.assign(conjunctionOf(parts, description), traitsOf(parts)))
}

/** `allOf()` for checks that have no traits to pass on, such as a method and a URL. */
export function conjunctionOf(parts: readonly Check[], description: string): Check {
  return { description, parts, differences: (request, scope) => differencesOfAll(parts, request, scope) }
}

/** A part that cannot judge the request is no obstacle if another part surely rules it out. */
function differencesOfAll(parts: readonly Check[], request: BufferedRequest, scope: Scope): Differences {
  const errors: unknown[] = []
  function setAside(error: unknown): readonly Difference[] {
    errors.push(error)
    return NO_DIFFERENCES
  }
  function attempt(part: Check): MaybePromise<readonly Difference[]> {
    try {
      const answer = part.differences(request, scope)
      return isPromise(answer) ? answer.then(undefined, setAside) : answer
    } catch (error) {
      return setAside(error)
    }
  }
  // One after another, since each may read or change the request's parameters.
  const each = parts.reduce<Differences>(
    (before, part) => andThen(before, (found) => andThen(attempt(part), (more) => found.concat(more))),
    NO_DIFFERENCES,
  )
  return andThen(each, (found) => {
    if (errors.length > 0 && found.every((difference) => difference.isUnknown)) throw errors[0]
    return found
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
      const { params } = request
      const tryFrom = (index: number, nearest: Awaited<Differences> | undefined): Differences => {
        if (nearest?.length === 0) return nearest
        // What a choice that failed has captured is no parameter of the request.
        request.params = params
        if (index === choices.length) return nearest!
        return andThen(choices[index]!.differences(request, scope), (found) =>
          tryFrom(index + 1, nearest && rank(nearest) <= rank(found) ? nearest : found),
        )
      }
      return tryFrom(0, undefined)
    },
  })
}

/** A match is best. A choice that could not tell may have matched, so it goes before every mismatch. */
function rank(found: readonly Difference[]): number {
  if (!isUnknown(found)) return found.length
  return found.some(({ isBug }) => isBug) ? 0.25 : 0.5
}

/**
 * Matches when the matcher surely does not. If that cannot tell, as with an unreadable body, neither can this.
 * @example not(header('x-debug'))
 */
export function not(negated: Matcher): RequestMatcher {
  refuseExtra('not()', arguments, 1)
  const check = toCheck('not()', negated)
  const description = `not (${fullDescription(check)})`
  const matched = [{ subject: description, expected: phrase('no match'), received: phrase('a match') }]
  return matcher({
    ...traitsOf([check]),
    description,
    differences(request, scope) {
      if (mayMatchAnOperation(check, request, scope)) return matched
      const { params } = request
      return andThen(check.differences(request, scope), (found) => {
        request.params = params
        if (!isUnknown(found)) return found.length > 0 ? NO_DIFFERENCES : matched
        const bug = found.find(({ isBug }) => isBug)
        if (!bug) return found
        throw new UnjudgeableError(
          `${description} could not tell. ${bug.hint ?? `Its function${textOfPhrase(bug.received)!.slice('it'.length)}`}`,
        )
      })
    },
  })
}

/** A batch is no operation, and so would pass for any but the one that it holds. A mismatch has each judged by itself. */
function mayMatchAnOperation(check: Check, request: BufferedRequest, scope: Scope): boolean {
  return (check.batchOf?.(request) ?? []).some((operation) => {
    operation.params = request.params
    const answer = check.differences(operation, scope)
    if (!isPromise(answer)) return answer.every((difference) => difference.isUnknown)
    answer.then(ignore, ignore)
    return true
  })
}

function checksOf(where: string, matchers: readonly unknown[]): Check[] {
  if (matchers.length === 0) refuse(where, 'at least one matcher', undefined)
  return matchers.map((item) => toCheck(where, item))
}

function traitsOf(checks: Check[]): Omit<Check, 'description' | 'differences'> {
  return {
    batchOf: checks.find((check) => check.batchOf)?.batchOf,
    readsBody: checks.some((check) => check.readsBody),
    readsMatrix: checks.some((check) => check.readsMatrix),
    isCustom: checks.some((check) => check.isCustom),
    isForSockets: checks.some((check) => check.isForSockets),
    seesMessages: checks.some((check) => check.seesMessages),
  }
}

function fullDescription(check: Check): string {
  return (
    flatten(check)
      .map((part) => part.method ?? part.target?.text ?? part.description)
      .join(' ') || check.description
  )
}

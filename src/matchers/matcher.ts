import { isOtherFormat } from '../formats/other-format.ts'
import type { UrlPattern } from '../formats/url/pattern.ts'
import { refuse } from '../platform/arguments.ts'
import { messageOf } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen, isPromise } from '../platform/maybe-async.ts'
import type { Body } from '../request/body.ts'
import type { BufferedRequest, MockRequest, PathParams } from '../request/request.ts'
import type { Landmark } from './landmarks.ts'
import { consult } from './values/consult.ts'
import type { Difference } from './values/difference.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import { constructorName, isSchema, memberOf } from './values/kinds.ts'
import { lighten } from './values/lighten.ts'

declare const paramsType: unique symbol

/** A condition on a request, made by `get()`, `header()`, `body().json()` and their kin. */
export interface RequestMatcher<Params = {}> {
  /** Says what the matcher looks at, as reports do. */
  readonly description: string
  readonly [paramsType]?: Params
}

/** A mismatch if it throws, or returns `false` or `null`. A thrown message is kept for the report. */
export type CustomMatcher<Params = PathParams> = (request: MockRequest<Params>) => unknown

/** What `expect()`, `stub()` and `passthrough` take. */
export type Matcher<Params = {}> = RequestMatcher<Params> | CustomMatcher

/** What a check needs to know of the expectation that it is part of. */
export interface Scope {
  readonly base: UrlPattern | undefined
  readonly isAirtight: boolean
  /** Set by `matrixParam()`, so that the path matches without its `;name=value` pieces. */
  readonly ignoresMatrix: boolean
  /** The URL pattern that every request of the expectation has matched. */
  readonly pattern?: UrlPattern | undefined
}

export type Differences = MaybePromise<readonly Difference[]>

/** A matcher's inside. */
export interface Check extends RequestMatcher {
  /** Must not throw, except for an `UnjudgeableError`. */
  differences(request: BufferedRequest, scope: Scope): Differences
  /** Set by `graphql()`: a request for each operation, if this one is a batch. */
  batchOf?(this: void, request: BufferedRequest): BufferedRequest[] | undefined
  /** Asked only where many declarations share a URL. */
  landmarks?(this: void): readonly Landmark[]
  /** Set when this is just the conjunction of others, which an expectation then holds one by one. */
  readonly parts?: readonly Check[]
  /** Set by `anyOf()`. */
  readonly choices?: readonly Check[]
  readonly readsBody?: boolean
  readonly readsMatrix?: boolean
  /** Runs the user's code, so a report reuses its answer instead of asking again. */
  readonly isCustom?: boolean
  /** Set when it has `webSocket()` or `message()` in it. */
  readonly isForSockets?: boolean
  /** Set when it has `message()` in it. */
  readonly seesMessages?: boolean
  readonly method?: string
  /** Set on every check of the URL as a whole. */
  readonly target?: {
    readonly text: string
    readonly pattern?: (scope: Scope) => UrlPattern
  }
}

function isCheck(value: unknown): value is Check {
  return typeof (value as Partial<Check> | undefined)?.differences === 'function'
}

/** Gives a check its public type. */
export function matcher<Params = {}>(check: Check): RequestMatcher<Params> {
  return check as RequestMatcher<Params>
}

export function toCheck(where: string, value: unknown): Check {
  if (isCheck(value)) return value
  if (typeof value === 'function' && constructorName(value) === undefined && !isSchema(value))
    return customCheck(value as CustomMatcher)
  return refuse(where, "a finished matcher, such as get('/a'), body().json(…) or a function", value)
}

export function flatten(check: Check): readonly Check[] {
  const { parts = [check] } = check
  return parts.some((part) => part.parts) ? parts.flatMap(flatten) : parts
}

/** A check of the body, for which a body that cannot be read as `wanted` is a difference. */
export function bodyCheck(
  description: string,
  wanted: string,
  differences: Check['differences'],
  traits?: Pick<Check, 'isCustom' | 'batchOf' | 'landmarks'>,
): Check {
  // The request's error and the verification both ask again, which for a large body takes seconds.
  let answers: WeakMap<Body, readonly Difference[]> | undefined
  function compareOnce(request: BufferedRequest, scope: Scope): Differences {
    answers ??= new WeakMap()
    const answer = answers.get(request.body) ?? differences(request, scope)
    if (!isPromise(answer)) answers.set(request.body, lighten(answer))
    return answer
  }
  return {
    description,
    readsBody: true,
    ...traits,
    differences(request, scope) {
      try {
        return request.body.isLarge ? compareOnce(request, scope) : differences(request, scope)
      } catch (error) {
        if (memberOf(error, 'name') !== 'MalformedBodyError') throw error
        const received = phrase(messageOf(error))
        return [{ subject: 'body', expected: phrase(wanted), received, isUnknown: !isOtherFormat(error) }]
      }
    },
  }
}

function customCheck(test: CustomMatcher): Check {
  const description = `custom matcher ${test.name}`.trim()
  return {
    description,
    readsBody: true,
    isCustom: true,
    differences(request, scope) {
      const isAccepted = scope.isAirtight ? Boolean : (result: unknown) => result !== false && result !== null
      return andThen(
        consult(() => test(request), scope, isAccepted),
        (refusal) => {
          if (!refusal) return NO_DIFFERENCES
          const { reason, ...certainty } = refusal
          return [
            {
              subject: description,
              expected: phrase('a match'),
              received: phrase(`it ${reason}`),
              ...certainty,
            },
          ]
        },
      )
    },
  }
}

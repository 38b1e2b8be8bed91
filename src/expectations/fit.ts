import type { Check, Scope } from '../matchers/matcher.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { messageOf } from '../platform/errors.ts'
import type { Steps } from '../platform/maybe-async.ts'
import { isPromise } from '../platform/maybe-async.ts'
import { settlesWithin } from '../platform/real-timer.ts'
import type { BufferedRequest } from '../request/request.ts'

/** A request that keeps what custom matchers said of it, so that a report need not ask them again. */
export interface JudgedRequest extends BufferedRequest {
  readonly answers: Map<Check, readonly Difference[]>
}

/** How a request stands to a list of checks. */
export type Fit =
  | { readonly type: 'match' }
  | { readonly type: 'needs-body' }
  /** `unknown`: no check refused the request, but these could not tell. */
  | { readonly type: 'mismatch' | 'unknown'; readonly differences: readonly Difference[] }
  | { readonly type: 'error'; readonly cause: string }

const MATCH: Fit = { type: 'match' }
const UNSEEN: Fit = { type: 'mismatch', differences: [] }
const NEEDS_BODY: Fit = { type: 'needs-body' }

/** Runs the checks in order, up to the first that refuses the request. */
export function* fitOf(
  request: JudgedRequest,
  checks: readonly Check[],
  scope: Scope & { readonly waitMs: number; readonly seesMessages?: boolean },
): Steps<Fit> {
  if (request.webSocket === 'message' && !scope.seesMessages) return UNSEEN
  let fit = MATCH
  try {
    for (const check of checks) {
      if (check.readsBody && !request.hasArrived) return NEEDS_BODY
      const answer = check.differences(request, scope)
      const differences = isPromise(answer) ? yield* awaitAnswer(answer, scope.waitMs) : answer
      if (check.isCustom) request.answers.set(check, differences)
      if (differences.length === 0) continue
      if (!differences.every(({ isUnknown }) => isUnknown)) return { type: 'mismatch', differences }
      fit = { type: 'unknown', differences }
    }
  } catch (error) {
    return { type: 'error', cause: messageOf(error) }
  }
  return fit
}

function* awaitAnswer<T>(answer: PromiseLike<T>, waitMs: number): Steps<T> {
  const isInTime = yield settlesWithin(answer, waitMs)
  if (isInTime) return (yield answer) as T
  throw new Error(`a matcher gave no answer within ${waitMs} ms. Raise limits.waitMs if it needs longer`)
}

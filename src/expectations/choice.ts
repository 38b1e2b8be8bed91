import type { Difference } from '../matchers/values/difference.ts'
import type { Declaration } from './declaration.ts'
import type { Fit } from './fit.ts'

export type RequestFailureKind = 'unexpected' | 'out-of-order' | 'exhausted' | 'forbidden' | 'error'

/** Why a request failed. */
export interface Problem {
  readonly kind: RequestFailureKind | 'contract'
  readonly declaration?: Declaration | undefined
  readonly waitingFor?: Declaration | undefined
  /** How many calls `waitingFor` had at that moment. */
  readonly waitingForCalls?: number
  /** For `error` and `contract`: what went wrong, as the end of a sentence about the request. */
  readonly cause?: string
  readonly differences?: readonly Difference[]
}

export interface Failed {
  readonly type: 'failed'
  readonly problem: Problem
}

/** The answer depends on a body that is still on its way. */
export interface NeedsBody {
  readonly type: 'needs-body'
  readonly declaration?: Declaration | undefined
}

/** What the expectations and stubs make of a request. */
export type Choice = { readonly type: 'chosen'; readonly declaration: Declaration } | Failed | NeedsBody

export function failed(problem: Problem): Failed {
  return { type: 'failed', problem }
}

/** What ends the search when a fit is neither a match nor a mismatch. */
export function obstacleIn(fit: Fit, declaration: Declaration): Failed | NeedsBody | undefined {
  if (fit.type === 'needs-body') return { type: 'needs-body', declaration }
  if (fit.type === 'error') return failed({ kind: 'error', declaration, cause: fit.cause })
  if (fit.type !== 'unknown' || !declaration.forbids) return undefined
  const cause = 'a never() expectation could not tell whether it matches, so it may be the forbidden request'
  return failed({ kind: 'error', declaration, cause, differences: fit.differences })
}

import type { Order } from '../expectations/sequence.ts'
import type { SocketPart } from '../request/request.ts'
import type { Outcome, RequestFailureKind, Side } from '../traffic/recorded-request.ts'

/** Why a verification or a request failed. */
export type FailureKind = RequestFailureKind | 'unmet' | 'contract'

/** A failure's facts, as plain JSON. Its text is masked, escaped and cut, and so is safe to print. */
export interface Report {
  readonly failures: readonly Failure[]
  readonly order: Order
  readonly expectations: readonly ExpectationSummary[]
  readonly stubs: readonly ExpectationSummary[]
  /** The requests that the journal still holds. */
  readonly requests: readonly RequestSummary[]
}

/** One failed request, unmet expectation or breach of the contract. */
export interface Failure {
  readonly kind: FailureKind
  /** Absent for `unmet`. */
  readonly request?: RequestSummary
  /** The expectation or stub concerned. For `unexpected`, the closest one, if any is close. */
  readonly expectation?: ExpectationSummary
  /** For `out-of-order`: the earlier expectation that had to be called first. */
  readonly waitingFor?: ExpectationSummary
  /** For `out-of-order`: how things stood when the request came. */
  readonly moment?: Moment
  /** For `error` and `contract`. */
  readonly cause?: string
  readonly differences: readonly ReportedDifference[]
  /** How many differences there are beyond those listed. */
  readonly moreDifferences: number
  /** The closest expectation's checks that passed. */
  readonly matched: readonly string[]
  readonly hints: readonly string[]
  /** For `unexpected`: a declaration that would take the request. */
  readonly suggestion?: string
  /** For `unmet`: the number of the failed request that was probably meant for it. */
  readonly pairedRequest?: number
  /** For `unmet`: a request that was probably meant for it, but that something else took. The differences are its own. */
  readonly takenElsewhere?: TakenRequest
  /** For `unmet`: `nextRequest()` waited for it in vain. It may be a stub, or have all the calls that it needs. */
  readonly isAwaited?: boolean
}

/** The state when a request came out of order. A summary's `calls` is the count when the report was made. */
export interface Moment {
  /** How often the request's own expectation had been called. */
  readonly calls: number
  /** How often the one that it waited for had been called. */
  readonly waitingForCalls: number
  /** The request for the one that it waited for: one that came later, or else one that failed. */
  readonly awaited?: RequestSummary
}

/** A request that did not fail, in the report of an expectation that it left unmet. */
export interface TakenRequest {
  /** `number` is absent for `passthrough` and `app`, whose requests are not in the journal. */
  readonly request: Pick<RequestSummary, 'method' | 'url'> & Partial<RequestSummary>
  /** `handler` is one of your own MSW handlers, and `app` a server that `serverSide` names. */
  readonly by: 'passthrough' | 'app' | 'stub' | 'expectation' | 'handler'
  /** The stub or expectation that took it. */
  readonly declaration?: ExpectationSummary
}

/** One difference, as a report prints it. */
export interface ReportedDifference {
  /** Such as `URL`, `query`, `header` or `body`. */
  readonly subject: string
  /** A name or path within the subject. */
  readonly path?: string
  readonly expected: string
  readonly received: string
}

/** An expectation or stub in a report. */
export interface ExpectationSummary {
  /** From 1, among the expectations or among the stubs. */
  readonly number: number
  readonly isStub: boolean
  /** Such as `POST /orders`. */
  readonly title: string
  /** What it checks besides the title. */
  readonly checks: readonly string[]
  readonly label?: string
  /** `file:line:column` of its declaration. Left out of the lists, as it is costly to find. */
  readonly location?: string
  readonly calls: number
  readonly min: number
  /** Null for no maximum. */
  readonly max: number | null
}

/** A request in a report. */
export interface RequestSummary {
  /** From 1, in the order of judgement. */
  readonly number: number
  readonly method: string
  readonly url: string
  /** Set for a WebSocket's handshake or message. */
  readonly webSocket?: SocketPart
  readonly outcome: Outcome
  /** Under Playwright's `serverSide` option: whether the page made it, or the app's server. */
  readonly side?: Side
  readonly status?: number
  /** Its answer has not been sent yet. */
  readonly isInFlight?: boolean
}

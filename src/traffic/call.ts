import type { Declaration } from '../expectations/declaration.ts'
import { now } from '../platform/clock.ts'
import type { BodySource } from '../request/receive-body.ts'
import type { RequestHead } from '../request/request.ts'
import type { Reply, ReplyContext, ReplyCreator, SendOn } from '../responses/reply.ts'
import type { LocatedResponse } from '../responses/to-response.ts'
import type { FailureRecord } from './journal.ts'
import type { RecordedRequest } from './recorded-request.ts'

/** A request as a binding hands it over. */
export interface IncomingRequest extends RequestHead {
  readonly body: BodySource
  /** What MSW's events show. Its body is never read. Made from the head if the binding has none. */
  readonly request?: Request
  /** Aborts when the client gives up. */
  readonly signal?: AbortSignal | null | undefined
  /** The browser or a dev server made it, not the app's code. It passes unless a declaration names its URL. */
  readonly isResource?: boolean
  /** What the binding knows that may explain a failure of this request. */
  readonly hint?: string | undefined
  /** How `withRealResponse()` reaches the real service, if not by the global `fetch`. */
  readonly sendOn?: SendOn | undefined
  /** Who answers when no expectation or stub matches. */
  readonly delegate?: Delegate
}

export interface Delegate {
  claims(request: Request): Promise<boolean>
  /** Undefined when the claim came to nothing. */
  answer(request: Request): Promise<Response | undefined>
}

/** What a binding is to do with a request. */
export type Answer =
  | {
      readonly type: 'response'
      readonly response: LocatedResponse
      readonly reply: Reply
      readonly entry: RecordedRequest
    }
  /** `entry` has the body if judging had to consume it. */
  | { readonly type: 'passthrough'; readonly entry: RecordedRequest }
  /** `isCancelled`: the server was reset or closed first. */
  | { readonly type: 'error'; readonly error: unknown; readonly isCancelled?: boolean }

export type Verdict =
  | { readonly type: 'taken'; readonly declaration: Declaration; readonly response: ReplyCreator }
  | { readonly type: 'failed'; readonly failure: FailureRecord }
  | { readonly type: 'passthrough' | 'delegated' | 'dropped' }

/** A request in flight: from its arrival until the client has all of its answer, or has been cut off. */
export class Call implements ReplyContext {
  readonly request: RecordedRequest
  readonly incoming: IncomingRequest
  verdict: Verdict | undefined
  onVerdict: (() => void) | undefined
  /** Resolves when a body that did not come at once has ended, well or not. */
  uploaded: Promise<void> | undefined
  isOver = false
  /** Why the call was cut off. */
  interruption: unknown
  #deliver: ((answer: Answer) => void) | undefined
  #cleanups: Array<() => void> = []

  constructor(request: RecordedRequest, incoming: IncomingRequest, deliver: (answer: Answer) => void) {
    this.request = request
    this.incoming = incoming
    this.#deliver = deliver
  }

  get sendOn(): SendOn | undefined {
    return this.incoming.sendOn
  }

  get isAnswered(): boolean {
    return !this.#deliver
  }

  decide(verdict: Verdict): void {
    this.verdict = verdict
    this.onVerdict?.()
  }

  /** Only the first answer reaches the client. */
  answer(answer: Answer): void {
    const deliver = this.#deliver
    if (!deliver) return
    this.#deliver = undefined
    this.request.endedAt = now()
    deliver(answer)
  }

  onEnd(cleanup: () => void): void {
    if (this.isOver) cleanup()
    else this.#cleanups.push(cleanup)
  }

  end(): void {
    if (this.isOver) return
    this.isOver = true
    for (const cleanup of this.#cleanups) cleanup()
  }

  fail(error: unknown, isCancelled = false): void {
    if (this.isOver) return
    this.interruption = error
    this.answer({ type: 'error', error, isCancelled })
    this.end()
  }
}

import { now } from '../platform/clock.ts'
import { isStream } from '../platform/type-tag.ts'
import type { BodySource } from '../request/receive-body.ts'
import type { RequestHead } from '../request/request.ts'
import type { Reply, ReplyContext, ReplyCreator, SendOn } from '../responses/reply.ts'
import type { LocatedResponse } from '../responses/to-response.ts'
import type { RecordedRequest, Side } from './recorded-request.ts'
import type { AppEnd, ServerEnd } from './socket.ts'

/** A request as a binding hands it over. */
export interface IncomingRequest extends RequestHead {
  /** A stream that fails is an upload that never was: it counts as no call. */
  readonly body: BodySource
  /** Aborts when the client gives up. */
  readonly signal?: AbortSignal | null | undefined
  /** The browser or a dev server made it, not the app's code. It passes unless a declaration is meant for it. */
  readonly isResource?: boolean
  /** It goes to the app's own back end, and so passes if no expectation or stub matches. */
  readonly passesIfUndeclared?: boolean | undefined
  readonly side?: Side | undefined
  /** What the binding knows that may explain a failure of this request. */
  readonly hint?: string | undefined
  /** How `withRealResponse()` reaches the real service, if not by the global `fetch`. */
  readonly sendOn?: SendOn | undefined
  readonly delegate?: Delegate | undefined
  /** The response if its declaration has none, as a WebSocket's message needs none. */
  readonly usualResponse?: ReplyCreator
}

/** The user's own MSW handlers. They answer what nothing matches, and for an expectation with no response. */
export interface Delegate {
  claims(request: Request): Promise<boolean>
  /** Undefined when every handler declines. */
  answer(request: Request): Promise<Response | 'passthrough' | undefined>
}

/** What a binding is to do with a request. */
export type Answer =
  | {
      readonly type: 'response'
      readonly response: LocatedResponse
      readonly reply: Reply
      readonly entry: RecordedRequest
      /** Set when a WebSocket is accepted. Joins its two ends. */
      readonly accept?: ((app: AppEnd) => ServerEnd) | undefined
    }
  /** `entry` has the body if judging had to consume it. */
  | { readonly type: 'passthrough'; readonly entry: RecordedRequest }
  /** `isCancelled`: the server was reset or closed first. */
  | { readonly type: 'error'; readonly error: unknown; readonly isCancelled?: boolean }

/** A request in flight: from its arrival until the client has all of its answer, or has been cut off. */
export class Call implements ReplyContext {
  readonly request: RecordedRequest
  readonly incoming: IncomingRequest
  /** What the client gets. */
  readonly answered: Promise<Answer>
  isOver = false
  /** Why the call was cut off. */
  interruption: unknown
  #deliver: ((answer: Answer) => void) | undefined
  #cleanups: Array<() => void> | undefined

  constructor(request: RecordedRequest, incoming: IncomingRequest) {
    this.request = request
    this.incoming = incoming
    this.answered = new Promise((resolve) => {
      this.#deliver = resolve
    })
  }

  get sendOn(): SendOn | undefined {
    return this.incoming.sendOn
  }

  /** A call for one operation of this batch, which ends when this does. */
  partFor(operation: RecordedRequest): Call {
    const part = new Call(operation, { ...this.incoming, sendOn: undefined, passesIfUndeclared: false })
    this.onEnd(() => part.cutOff({ type: 'error', error: this.interruption }))
    return part
  }

  /** Only the first answer reaches the client. A streamed body or a WebSocket keeps the call going until it ends. */
  answer(answer: Answer): void {
    const deliver = this.#deliver
    if (!deliver) return
    this.#deliver = undefined
    this.request.endedAt = now()
    deliver(answer)
    if (answer.type === 'error') this.interruption = answer.error
    const isStreaming = answer.type === 'response' && (isStream(answer.reply.body) || answer.accept)
    if (!isStreaming) this.end()
  }

  /** The client gets this error at once: in place of an answer, or in the middle of a streamed body. */
  cutOff(answer: Extract<Answer, { type: 'error' }>): void {
    if (this.isOver) return
    this.interruption = answer.error
    this.answer(answer)
    this.end()
  }

  onEnd(cleanup: () => void): void {
    if (this.isOver) return cleanup()
    this.#cleanups ??= []
    this.#cleanups.push(cleanup)
  }

  end(): void {
    if (this.isOver) return
    this.isOver = true
    for (const cleanup of this.#cleanups ?? []) cleanup()
  }
}

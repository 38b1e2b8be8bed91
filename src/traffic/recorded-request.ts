import type { RequestFailureKind } from '../expectations/choice.ts'
import type { Declaration } from '../expectations/declaration.ts'
import type { Check } from '../matchers/matcher.ts'
import type { Difference } from '../matchers/values/difference.ts'
import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'
import type { MockRequest, PathParams, RequestHead } from '../request/request.ts'
import { BufferedRequest } from '../request/request.ts'
import type { Reply } from '../responses/reply.ts'
import type { SocketClose } from './socket.ts'

export type { RequestFailureKind }

/** Who made a request, in a test that sees both a page and the server that renders it. */
export type Side = 'page' | 'server'

/**
 * What became of a request: an expectation took it (`matched`), a stub did (`stubbed`), one of your
 * own MSW handlers did (`delegated`), the client gave up before it could be judged (`aborted`), or it failed.
 */
export type Outcome = 'matched' | 'stubbed' | 'delegated' | 'aborted' | RequestFailureKind

/** Whether an expectation, a stub or one of the user's handlers took the request. */
export function wasTaken(outcome: Outcome): boolean {
  return outcome === 'matched' || outcome === 'stubbed' || outcome === 'delegated'
}

/** A response as the journal keeps it. */
export interface RecordedResponse {
  readonly status: number
  readonly statusText: string
  /** Names are in lower case. Unlike a browser's `Headers`, this includes `set-cookie`. */
  readonly headers: ReadonlyArray<readonly [name: string, value: string]>
  /** Undefined while the body is still streaming, or if it broke off or outgrew `limits.bodyBytes`. */
  bytes(): Uint8Array<ArrayBuffer> | undefined
  /** For `withMessages()`: the latest 100 messages that it has sent. */
  readonly messages?: ReadonlyArray<string | Uint8Array<ArrayBuffer>>
}

/** A judged request. */
export interface JournalEntry<Params = PathParams> extends MockRequest<Params> {
  readonly outcome: Outcome
  /** Set under Playwright's `serverSide` option: whether the page made it, or the app's server. */
  readonly side?: Side | undefined
  /** The response's status. Undefined until the response is sent, and when the client got an error. */
  readonly status: number | undefined
  readonly response: RecordedResponse | undefined
  /** When the client made the request, in milliseconds since the epoch. */
  readonly startedAt: number
  /** When the client got the response's head, or an error. */
  readonly endedAt: number | undefined
  /** For a handshake that was accepted: resolves when its WebSocket has ended. */
  readonly closed?: Promise<SocketClose> | undefined
}

export class ResponseRecord implements RecordedResponse {
  readonly status: number
  readonly statusText: string
  readonly headers: Reply['headers']
  content: string | Bytes | undefined

  constructor(reply: Reply) {
    this.status = reply.status
    this.statusText = reply.statusText
    this.headers = reply.headers
  }

  get size(): number {
    return this.content?.length ?? 0
  }

  bytes(): Bytes | undefined {
    return this.content === undefined ? undefined : toBytes(this.content).slice()
  }
}

export class RecordedRequest extends BufferedRequest implements JournalEntry {
  outcome: Outcome = 'aborted'
  readonly side: Side | undefined
  status: number | undefined
  response: ResponseRecord | undefined
  readonly startedAt: number
  endedAt: number | undefined
  declare closed?: Promise<SocketClose>
  /** For an operation of a GraphQL batch: the request as it was sent, which is not in the journal. */
  declare batch?: RecordedRequest
  /** From 1, in the order of judgement. 0 until then. */
  number = 0
  /** How much of the journal's budget it takes. Undefined while it is not in the journal. */
  weight: number | undefined
  readonly #hint: string | undefined
  #declaration: Declaration | undefined
  #answers: Map<Check, readonly Difference[]> | undefined

  constructor(head: RequestHead & { hint?: string | undefined; side?: Side | undefined }, startedAt: number) {
    super(head)
    this.#hint = head.hint
    this.side = head.side
    this.startedAt = startedAt
  }

  /** The declaration that took the request. Behind an accessor, so that logging an entry stays short. */
  get declaration(): Declaration | undefined {
    return this.#declaration
  }

  set declaration(declaration: Declaration | undefined) {
    this.#declaration = declaration
  }

  get hint(): string | undefined {
    return this.#hint
  }

  /** What custom matchers said of this request. */
  get answers(): Map<Check, readonly Difference[]> {
    this.#answers ??= new Map()
    return this.#answers
  }

  /** Drops what only judging and explaining need. */
  compact(): void {
    this.#answers = undefined
    if (this.hasArrived) this.body.forgetReadings()
  }

  toJSON(): object {
    return { method: this.method, url: this.url.href, outcome: this.outcome, status: this.status }
  }
}

import type { RequestHandler } from 'msw'
import { HttpNetworkFrame } from 'msw/experimental'
import { isStream } from '../platform/type-tag.ts'
import { buildReport } from '../report/build.ts'
import { RequestMismatchError, startStackAt } from '../report/errors.ts'
import { withSourceLines } from '../report/source-lines.ts'
import type { Reply } from '../responses/reply.ts'
import type { LocatedResponse } from '../responses/to-response.ts'
import type { Call } from '../traffic/call.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { Place } from '../traffic/queue.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** The frames that MSW is resolving, by the request ID that its handlers and events carry. */
export const openFrames = /* @__PURE__ */ new Map<string, CallFrame>()
let lastId = 0

/** One call on its way through MSW. */
export class CallFrame extends HttpNetworkFrame {
  readonly state: ServerState
  readonly call: Call
  readonly turn: Place | undefined
  /** MSW walks this list as it grows: the first handler adds the one that the verdict names. */
  readonly handlers: RequestHandler[]
  reply: Reply | undefined

  constructor(state: ServerState, call: Call, turn: Place | undefined, firstHandler: RequestHandler) {
    const { request, url, method, headers } = call.incoming
    super({ id: `expectwire-${++lastId}`, request: request ?? new Request(url, { method, headers }) })
    this.state = state
    this.call = call
    this.turn = turn
    this.handlers = [firstHandler]
    openFrames.set(this.data.id, this)
  }

  override getHandlers(): RequestHandler[] {
    return this.handlers
  }

  respondWith(response?: LocatedResponse): void {
    const { call, reply } = this
    if (!response || !reply || call.isAnswered) return
    // MSW leaves this event to the source.
    this.events.emit({
      type: 'response:mocked',
      requestId: this.data.id,
      request: this.data.request,
      response,
    } as never)
    call.answer({ type: 'response', response, reply, entry: call.request })
    if (!isStream(reply.body)) call.end()
  }

  passthrough(): void {
    this.call.answer({ type: 'passthrough', entry: this.call.request })
    this.call.end()
  }

  errorWith(reason?: unknown): void {
    this.call.fail(reason)
  }

  async failWith(failure: FailureRecord): Promise<void> {
    if (this.call.isOver) return
    const { report, culprit } = buildReport(this.state, [failure], false)
    const error = startStackAt(new RequestMismatchError(await withSourceLines(report)), culprit?.site)
    if (failure === this.state.journal.failures[0]) failure.site = error
    this.call.fail(error)
  }
}

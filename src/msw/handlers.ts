import type { RequestHandler } from 'msw'
import { HttpNetworkFrame } from 'msw/experimental'
import type { Declaration } from '../expectations/declaration.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { Answer } from '../traffic/call.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { LeanHandler } from './lean-handler.ts'

/** The frames that MSW is resolving, by the request ID that its handlers and events carry. */
const openFrames = /* @__PURE__ */ new Map<string, RequestFrame>()
const QUIET = { quiet: true }
let lastId = 0
let lifecycle: HttpNetworkFrame['events'] | undefined
let delegateHandler: RequestHandler | undefined

/**
 * Has MSW run the handler of the declaration that took a request. `makeAnswer` is that handler's resolver.
 * A request with any other verdict never comes here, since MSW sends what no handler answers to the real network.
 */
export async function runHandler(
  entry: RecordedRequest,
  declaration: Declaration | undefined,
  makeAnswer: () => MaybePromise<Answer>,
): Promise<Answer> {
  const frame = new RequestFrame(entry, makeAnswer)
  openFrames.set(frame.data.id, frame)
  try {
    await frame.resolve([handlerOf(declaration)], 'error', QUIET)
  } finally {
    openFrames.delete(frame.data.id)
  }
  return frame.answer!
}

/** One request on its way through MSW. */
class RequestFrame extends HttpNetworkFrame {
  readonly entry: RecordedRequest
  readonly makeAnswer: () => MaybePromise<Answer>
  answer: Answer | undefined

  constructor(entry: RecordedRequest, makeAnswer: () => MaybePromise<Answer>) {
    lastId++
    // MSW reads only the head. A real `Request` is slow to make, and refuses methods such as TRACE.
    const head = { method: entry.method, url: entry.url.href, headers: entry.headers }
    super({ id: `expectwire-${lastId}`, request: head as Request })
    this.entry = entry
    this.makeAnswer = makeAnswer
    lifecycle ??= feedJournal(this.events)
    this.events = lifecycle
  }

  respondWith(response?: Response): void {
    if (this.answer?.type !== 'response') return
    // MSW leaves this event to whoever sends the response.
    const { id: requestId, request } = this.data
    this.events.emit({ type: 'response:mocked', requestId, request, response } as never)
  }

  passthrough(): void {
    this.answer = { type: 'passthrough', entry: this.entry }
  }

  errorWith(reason?: unknown): void {
    throw reason
  }
}

/** MSW's lifecycle events complete the journal's entries. One emitter serves every frame. */
function feedJournal(events: HttpNetworkFrame['events']): HttpNetworkFrame['events'] {
  events.on('response:mocked', ({ requestId, response }) => {
    const { entry } = openFrames.get(requestId)!
    // A client that was cut off meanwhile saw no status.
    if (entry.endedAt === undefined) entry.status = response.status
  })
  events.on('request:end', ({ requestId }) => openFrames.get(requestId)!.entry.compact())
  // With no listener, MSW prints the error that `errorWith` is about to pass on.
  events.on('unhandledException', () => {})
  return events
}

/** Made at a declaration's first call, because a handler's constructor formats a stack trace. */
function handlerOf(declaration: Declaration | undefined): RequestHandler {
  if (!declaration) {
    delegateHandler ??= new LeanHandler('your own handlers', resolve)
    return delegateHandler
  }
  declaration.handler ??= new LeanHandler(`${declaration.kind} ${declaration.number}`, resolve)
  return declaration.handler as RequestHandler
}

function resolve({ requestId }: { requestId: string }): MaybePromise<Response> {
  const frame = openFrames.get(requestId)!
  return andThen(frame.makeAnswer(), (answer) => {
    frame.answer = answer
    return answer.type === 'response' ? answer.response : Response.error()
  })
}

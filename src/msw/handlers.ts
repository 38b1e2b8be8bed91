import type { RequestHandler } from 'msw'
import { HttpNetworkFrame } from 'msw/experimental'
import type { Declaration } from '../expectations/declaration.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { Answer } from '../traffic/call.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { LeanHandler } from './lean-handler.ts'

/**
 * What MSW is given for a request, and hands back to handlers and listeners. It reads only the head, while
 * a real `Request` is slow to make and refuses methods such as TRACE.
 */
interface RequestInMsw extends Pick<Request, 'method' | 'url' | 'headers'> {
  readonly entry: RecordedRequest
  readonly makeAnswer: () => MaybePromise<Answer>
  answer: Answer | undefined
}

const ours = (request: Request) => request as unknown as RequestInMsw
const QUIET = { quiet: true }
/** V8 keeps an emitted event until a full collection, so its request must not hold on to the server. */
const RELEASED = { entry: undefined, makeAnswer: undefined, answer: undefined }
let lifecycle: HttpNetworkFrame['events'] | undefined
let delegateHandler: LeanHandler | undefined

/**
 * Has MSW run the handler of the declaration that took a request. `makeAnswer` is that handler's resolver.
 * A request with any other verdict never comes here, since MSW sends what no handler answers to the real network.
 */
export async function runHandler(
  entry: RecordedRequest,
  declaration: Declaration | undefined,
  makeAnswer: () => MaybePromise<Answer>,
): Promise<Answer> {
  const { method, url, headers } = entry
  const request: RequestInMsw = { method, url: url.href, headers, entry, makeAnswer, answer: undefined }
  await new RequestFrame(request).resolve([handlerOf(declaration)], 'error', QUIET)
  const { answer } = request
  Object.assign(request, RELEASED)
  return answer!
}

/** One request on its way through MSW. */
class RequestFrame extends HttpNetworkFrame {
  constructor(request: RequestInMsw) {
    super({ id: 'expectwire', request: request as unknown as Request })
    lifecycle ??= feedJournal(this.events)
    this.events = lifecycle
  }

  respondWith(response?: Response): void {
    const { id: requestId, request } = this.data
    if (ours(request).answer?.type !== 'response') return
    // MSW leaves this event to whoever sends the response.
    this.events.emit({ type: 'response:mocked', requestId, request, response } as never)
  }

  passthrough(): void {
    const request = ours(this.data.request)
    request.answer = { type: 'passthrough', entry: request.entry }
  }

  errorWith(reason?: unknown): void {
    throw reason
  }
}

/** MSW's lifecycle events complete the journal's entries. One emitter serves every frame. */
function feedJournal(events: HttpNetworkFrame['events']): HttpNetworkFrame['events'] {
  events.on('response:mocked', ({ request, response }) => {
    const { entry } = ours(request)
    // A client that was cut off meanwhile saw no status.
    if (entry.endedAt === undefined) entry.status = response.status
  })
  events.on('request:end', ({ request }) => ours(request).entry.compact())
  // With no listener, MSW prints the error that `errorWith` is about to pass on.
  events.on('unhandledException', () => {})
  return events
}

function handlerOf(declaration: Declaration | undefined): RequestHandler {
  delegateHandler ??= new LeanHandler('your own handlers', resolve)
  if (!declaration) return delegateHandler
  declaration.handler ??= delegateHandler.named(`${declaration.kind} ${declaration.number}`)
  return declaration.handler as RequestHandler
}

function resolve(args: { request: Request }): MaybePromise<Response> {
  const request = ours(args.request)
  return andThen(request.makeAnswer(), (answer) => {
    request.answer = answer
    return answer.type === 'response' ? answer.response : Response.error()
  })
}

import { refuse } from '../platform/arguments.ts'
import type { FetchFunction } from '../platform/real-network.ts'
import { fetchForReal, realRedirectMode } from '../platform/real-network.ts'
import type { Reply, ReplyContext } from './reply.ts'
import { withoutHeaders } from './reply.ts'
import type { TimedResponse } from './timed-response.ts'
import { DeferredResponse } from './timed-response.ts'

/** These describe one connection, and the client that sends the request on sets its own. */
const CONNECTION_HEADERS = [
  'connection',
  'keep-alive',
  'transfer-encoding',
  'content-length',
  'host',
  'expect',
  'upgrade',
]

/**
 * The real service answers, through `client` if one is given. The call is still matched, counted and ordered.
 * @example server.expect(get('http://localhost:4000/rates')).andRespond(withRealResponse())
 */
export function withRealResponse(client?: FetchFunction): TimedResponse {
  if (client !== undefined && typeof client !== 'function')
    refuse('withRealResponse()', 'a fetch function', client)
  return new DeferredResponse((context) => {
    if (context.request.webSocket)
      throw new Error('withRealResponse() cannot carry a WebSocket. Put its URL in passthrough')
    if (context.sendOn && !client) return context.sendOn(context).catch((fault: unknown) => ({ fault }))
    const request = onwardRequest(context)
    return fetchForReal(request, client).then(replyOfFetched, (fault: unknown) => ({ fault }))
  })
}

export function onwardRequest(context: ReplyContext): Request {
  // Throws when the binding could not see the body, which must not be sent on as an empty one.
  if (context.request.body.sent.length === 0) context.request.body.bytes()
  const controller = new AbortController()
  context.onEnd(() => controller.abort())
  const headers = new Headers(context.request.headers)
  // Without its own accept-encoding, fetch asks for just the codings that it can undo.
  for (const name of [...CONNECTION_HEADERS, 'accept-encoding']) headers.delete(name)
  return new Request(context.request.toRequest(), {
    headers,
    signal: controller.signal,
    redirect: realRedirectMode(),
  })
}

/** `fetch` has already undone the content encoding, so the headers that describe it would now be false. */
export function replyOfFetched(response: Response): Reply {
  const { status, statusText, body } = response
  const stale = response.headers.has('content-encoding') ? ['content-encoding', 'content-length'] : []
  const headers = withoutHeaders(
    [...response.headers],
    'connection',
    'keep-alive',
    'transfer-encoding',
    ...stale,
  )
  return { status, statusText, headers, body, isReal: true }
}

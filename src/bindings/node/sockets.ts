import type { ClientRequest } from 'node:http'
import type { HttpRequestEvent } from '@mswjs/interceptors'
import { HttpRequestInterceptor } from '@mswjs/interceptors/http'
import { UnjudgeableError } from '../../platform/errors.ts'
import { isStream } from '../../platform/type-tag.ts'
import type { BodySource } from '../../request/receive-body.ts'
import { networkError } from '../../responses/reply.ts'
import type { Answer } from '../../traffic/call.ts'
import { corsHeaders, isSimulatedPreflight, preflightHeaders } from '../page/cors.ts'
import type { Creation } from './client-requests.ts'
import { creationOf, headersAsWritten, watchClientRequests } from './client-requests.ts'
import { currentCore } from './routing.ts'
import { holdSilentConnections } from './silent-connections.ts'

/** Catches HTTP/1 on every new socket: `node:http`, `node:https`, a simulated DOM's XHR, and undici's own agents. */
export function interceptSockets(): () => void {
  const interceptor = new HttpRequestInterceptor()
  interceptor.apply()
  interceptor.on('request', serve)
  const stopWatching = watchClientRequests()
  const stopHolding = holdSilentConnections()
  return () => {
    stopHolding()
    stopWatching()
    interceptor.dispose()
  }
}

async function serve({ request, controller, initiator }: HttpRequestEvent): Promise<void> {
  // The initiator is the socket, unless one of MSW's own interceptors has named the request.
  const client =
    (initiator as { _httpMessage?: ClientRequest } | undefined)?._httpMessage ??
    (initiator as ClientRequest | undefined)
  const { method, signal } = request
  const headers = request.headers.has('host')
    ? request.headers
    : (headersAsWritten(client) ?? request.headers)
  const creation = method === 'CONNECT' ? undefined : creationOf(client)
  const judge = creation ? creation.turn : currentCore()
  if (!judge) return passOn(client, creation)
  // The request inside the tunnel is the one to judge, and the proxy need not exist for that.
  if (method === 'CONNECT') return controller.respondWith(new Response())
  if (isSimulatedPreflight(method, headers)) {
    creation?.turn?.release()
    return controller.respondWith(
      new Response(null, { status: 204, headers: [...preflightHeaders(headers)] }),
    )
  }
  if (headers.get('expect')?.toLowerCase() === '100-continue' && creation) client!.emit('continue')

  const url = new URL(request.url)
  const answer = await judge.serve({
    method,
    url,
    headers,
    signal,
    request,
    body: bodyOf(headers, request.body, creation),
  })
  if (signal.aborted) return
  if (answer.type === 'passthrough') return passOn(client, creation)
  if (answer.type === 'response') controller.respondWith(wireResponse(answer))
  else controller.errorWith(answer.error instanceof Error ? answer.error : networkError(answer.error))
}

/** A listener that gives no answer lets the request through to the real network. */
function passOn(client: ClientRequest | undefined, creation: Creation | undefined): void {
  // The interceptor would leave the connection in the agent's pool, to fail a request under the next binding.
  if (creation) client!.shouldKeepAlive = false
}

function bodyOf(headers: Headers, body: Request['body'], creation: Creation | undefined): BodySource {
  if (!headers.has('transfer-encoding') && !Number(headers.get('content-length'))) return null
  if (body) return uncancellable(body)
  return (
    creation?.written ?? new UnjudgeableError('the body of a GET or HEAD from this client cannot be read')
  )
}

/** Node throws an uncaught error if the interceptor's stream is cancelled with data on its way. It ends with the socket. */
function uncancellable(body: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  const reader = body.getReader()
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const read = await reader.read()
        if (read.done) controller.close()
        else controller.enqueue(read.value)
      },
    },
    { highWaterMark: 0 },
  )
}

/** Says where the body ends, so that the connection can be kept alive. */
function wireResponse({ response, reply, entry }: Extract<Answer, { type: 'response' }>): Response {
  const { headers } = response
  for (const [name, value] of corsHeaders(reply, entry.url, entry.headers.get('origin')))
    headers.set(name, value)
  if (!headers.has('content-length') && !headers.has('transfer-encoding')) {
    if (isStream(reply.body)) headers.set('transfer-encoding', 'chunked')
    else if (reply.body !== null) headers.set('content-length', String(Buffer.byteLength(reply.body)))
  }
  return response
}

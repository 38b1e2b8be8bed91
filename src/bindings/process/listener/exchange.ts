import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { fetchForReal } from '../../../platform/real-network.ts'
import { isStream } from '../../../platform/type-tag.ts'
import { onwardRequest, replyOfFetched } from '../../../responses/real.ts'
import type { HeaderList, Reply, ReplyContext } from '../../../responses/reply.ts'
import { headerOf, networkError, withoutHeaders } from '../../../responses/reply.ts'
import type { Core } from '../../../traffic/binding.ts'
import { fieldsOfList } from '../../node/wire/fields.ts'
import { corsHeaders, preflightHeaders } from '../../page/cors.ts'
import { entryOf } from '../entry-of.ts'
import type { Address } from './address.ts'

export const NOWHERE_TO_GO =
  'it is to go to the real service, but its URL is that of httpListener() itself. Give the server a baseUrl for the listener to stand in for'

/** Judges one request, and answers it. Rejects when its connection is to be dropped. */
export async function exchange(
  core: Core,
  address: Address,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { url } = address
  const method = request.method!
  const headers = new Headers(fieldsOfList(request.rawHeaders))
  const isPreflight =
    method === 'OPTIONS' && headers.has('origin') && headers.has('access-control-request-method')
  if (isPreflight && !core.names({ method, url }))
    return void response.writeHead(204, preflightHeaders(headers).flat()).end()

  const abort = new AbortController()
  // Later, so that an upload that broke off is first seen to be no call.
  response.once('close', () => response.writableFinished || setImmediate(() => abort.abort()))
  const refuseLoop = async (): Promise<never> => {
    core.fail({ method, url }, NOWHERE_TO_GO)
    throw networkError()
  }
  const hasBody = headers.has('transfer-encoding') || Number(headers.get('content-length')) > 0
  const body = hasBody ? (Readable.toWeb(request) as ReadableStream<Uint8Array>) : null
  const sendOn = address.isListener ? refuseLoop : undefined
  const answer = await core.serve({ method, url, headers, body, signal: abort.signal, sendOn })
  if (answer.type === 'error') throw answer.error
  if (answer.type === 'response') {
    const reply = isStream(answer.reply.body) ? { ...answer.reply, body: answer.response.body } : answer.reply
    return send(reply, address, response)
  }

  if (address.isListener) return refuseLoop()
  const onEnd = (cleanup: () => void) => abort.signal.addEventListener('abort', cleanup)
  const { entry } = answer
  const onward = entry.hasArrived
    ? onwardRequest({ request: entry, onEnd })
    : withUnreadBody({ request: entryOf(entry, ''), onEnd }, body)
  return send(replyOfFetched(await fetchForReal(onward)), address, response)
}

function withUnreadBody(context: ReplyContext, body: ReadableStream<Uint8Array> | null): Request {
  const head = onwardRequest(context)
  if (!body) return head
  const length = context.request.headers.get('content-length')
  if (length) head.headers.set('content-length', length)
  return new Request(head, { body, duplex: 'half' } as RequestInit)
}

async function send(reply: Reply, address: Address, response: ServerResponse): Promise<void> {
  const { status, statusText, body, trailers } = reply
  const cors = corsHeaders(reply, new URL(address.calledOrigin ?? address.url), response.req.headers.origin)
  for (const [name, value] of [...throughListener(reply.headers, address), ...cors])
    response.appendHeader(name, value)
  response.statusCode = status
  response.statusMessage = statusText
  if (isStream(body) || trailers?.length) response.flushHeaders()
  if (isStream(body)) await pipeline(body, response, { end: false })
  if (trailers) response.addTrailers(trailers)
  response.end(isStream(body) ? undefined : (body ?? undefined))
}

/** A redirect within the origin that the listener stands in for would take the client to the real one. */
function throughListener(headers: HeaderList, { url, calledOrigin }: Address): HeaderList {
  const location = headerOf(headers, 'location') ?? ''
  const target = /^(https?:)?\/\//i.test(location) ? URL.parse(location, url.href) : null
  if (!calledOrigin || target?.origin !== url.origin) return headers
  const onListener = `${calledOrigin}${target.pathname}${target.search}${target.hash}`
  return [...withoutHeaders(headers, 'location'), ['location', onListener]]
}

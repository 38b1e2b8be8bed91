import type { IncomingMessage, Server } from 'node:http'
import type { Socket } from 'node:net'
import { pipeline } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import type { RequestHead } from '../../../request/request.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import type { Core } from '../../../traffic/binding.ts'
import { sendRealRequest } from '../../node/http1/real-request.ts'
import { acceptFramed, isHandshake, normalizeProtocols } from '../../node/web-socket/framed-end.ts'
import { fieldsOfList, withoutFields } from '../../node/wire/fields.ts'
import type { WireResponse } from '../../node/wire/wire.ts'
import { addressOf } from './address.ts'
import { NOWHERE_TO_GO } from './exchange.ts'

const http = () => process.getBuiltinModule('node:http')

/**
 * The class of a listener's requests. Once a server listens for upgrades, Node gives it every request that asks for one,
 * such as curl's for HTTP/2, which must stay a plain request. Node 22.12 has no option for that.
 */
export function requestClass(): typeof IncomingMessage {
  return class extends http().IncomingMessage {
    // No field, since Node's constructor already assigns it.
    declare isLeavingHttp: boolean

    get upgrade(): boolean {
      return (
        this.isLeavingHttp && (this.method === 'CONNECT' || isHandshake(this.method, this.headers.upgrade))
      )
    }

    set upgrade(isLeavingHttp: boolean) {
      this.isLeavingHttp = isLeavingHttp
    }
  }
}

/** Serves a listener's WebSockets. Returns what drops them, since the server no longer counts them as its own. */
export function serveWebSockets(server: Server, core: Core): () => void {
  const sockets = new Set<Socket>()
  server.on('upgrade', (request: IncomingMessage, socket: Socket) => {
    sockets.add(socket)
    socket.on('error', ignore).once('close', () => sockets.delete(socket))
    serveHandshake(core, request, socket).catch(() => socket.destroy())
  })
  return () => {
    for (const socket of sockets) socket.destroy()
  }
}

async function serveHandshake(core: Core, request: IncomingMessage, socket: Socket): Promise<void> {
  const address = addressOf(request, core)
  const fields = fieldsOfList(request.rawHeaders)
  const url = address?.url ?? new URL(`http://localhost:${socket.localPort}/`)
  const head: RequestHead = { method: 'GET', webSocket: 'handshake', url, headers: new Headers(fields) }
  function failWith(cause: string): void {
    core.fail(head, cause)
    socket.destroy()
  }
  if (!address) return failWith('its target and its Host header make no URL')
  normalizeProtocols(head.headers)
  const abort = new AbortController()
  const { signal } = abort
  const giveUp = () => abort.abort()
  socket.once('close', giveUp)
  const answer = await core.serve({ ...head, body: null, signal })
  socket.off('close', giveUp)
  if (answer.type === 'error') return void socket.destroy()
  if (answer.type === 'response' && answer.accept)
    return acceptFramed(answer, { core, request, socket, cutOff: (close) => close() })
  if (answer.type === 'response')
    return respond({ ...answer.reply, body: answer.response.body }, request, socket)

  if (address.isListener) return failWith(NOWHERE_TO_GO)
  const target = process.getBuiltinModule('node:url').urlToHttpOptions(url)
  const headers = withoutFields(fields, 'host')
  socket.once('close', giveUp)
  respond(
    await sendRealRequest(target, { ...head, headers, body: null, trailers: [], signal, inform: ignore }),
    request,
    socket,
  )
}

function respond(
  { status, statusText, headers, body, socket: real }: WireResponse,
  request: IncomingMessage,
  socket: Socket,
): void {
  const response = new (http().ServerResponse)(request)
  response.shouldKeepAlive = false
  response.assignSocket(socket)
  response.writeHead(status, statusText, headers.flat()).flushHeaders()
  if (real) pipeline(real, socket, real, ignore)
  else
    pipeline(
      isAsyncIterable(body) ? body : [],
      response.once('finish', () => socket.destroySoon()),
      ignore,
    )
}

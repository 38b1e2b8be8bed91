import { once } from 'node:events'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { settlesWithin } from '../../../platform/real-timer.ts'
import type { Core } from '../../../traffic/binding.ts'
import { afterPendingInput } from '../pending-input.ts'
import { addressOf } from './address.ts'
import { exchange } from './exchange.ts'
import { UnknownMethods } from './unknown-methods.ts'
import { requestClass, serveWebSockets } from './web-sockets.ts'

/** How long `verify()` waits for the first request of a new connection. A browser opens some just in case. */
const FIRST_REQUEST_MS = 100
const MOST_HEADER_BYTES = 1_048_576

/** The HTTP server behind `httpListener()`. What it cannot hand to the mock server, it drops and reports. */
export class ListeningServer {
  readonly http: Server
  readonly #core: Core
  readonly #unknownMethods: UnknownMethods
  readonly #dropWebSockets: () => void
  readonly #unused = new Map<Socket, PromiseWithResolvers<void>>()

  constructor(core: Core) {
    const serve = (request: IncomingMessage, response: ServerResponse) => this.#serve(request, response)
    this.#core = core
    // No time limits: a test may hold a response, or stand at a breakpoint, for as long as it likes.
    this.http = process.getBuiltinModule('node:http').createServer({
      requestTimeout: 0,
      headersTimeout: 0,
      keepAliveTimeout: 0,
      maxHeaderSize: MOST_HEADER_BYTES,
      requireHostHeader: false,
      IncomingMessage: requestClass(),
    })
    this.#dropWebSockets = serveWebSockets(this.http, core)
    this.#unknownMethods = new UnknownMethods(this.http)
    this.http
      .on('connection', (socket) => this.#watch(socket))
      .on('request', serve)
      .on('upgrade', ({ socket }) => this.#markUsed(socket))
      .on('checkExpectation', serve)
      .on('connect', ({ url }: IncomingMessage, socket: Socket) => {
        const cause =
          'httpListener() opens no tunnels. Call its url itself, or use childProcess() for a Node client'
        this.#refuse(socket, { method: 'CONNECT', url: URL.parse(`https://${url}`) }, cause)
      })
      .on('clientError', (error, socket) => this.#onClientError(error, socket as Socket))
  }

  async flush(): Promise<void> {
    await afterPendingInput()
    if (this.#unused.size === 0) return
    await settlesWithin(
      Promise.all([...this.#unused.values()].map(({ promise }) => promise)),
      FIRST_REQUEST_MS,
    )
  }

  async close(): Promise<void> {
    const closed = once(this.http.close(), 'close')
    this.http.closeAllConnections()
    this.#dropWebSockets()
    await closed
  }

  #watch(socket: Socket): void {
    this.#unused.set(socket, Promise.withResolvers())
    socket.once('close', () => this.#markUsed(socket))
  }

  #markUsed(socket: Socket): void {
    this.#unused.get(socket)?.resolve()
    this.#unused.delete(socket)
  }

  #serve(request: IncomingMessage, response: ServerResponse): void {
    const { socket } = request
    this.#markUsed(socket)
    this.#unknownMethods.restore(request, response)
    const address = addressOf(request, this.#core)
    if (address) exchange(this.#core, address, request, response).catch(() => socket.destroy())
    else
      this.#refuse(
        socket,
        { method: request.method!, url: null },
        'its target and its Host header make no URL',
      )
  }

  #onClientError(error: Error & { code?: string; rawPacket?: Buffer }, socket: Socket): void {
    if (error.code?.startsWith('HPE_') && this.#unknownMethods.retry(socket, error.rawPacket))
      return this.#markUsed(socket)
    // A client that hangs up, even in the middle of a request, has made no mistake that a test should fail for.
    if (!error.code?.startsWith('HPE_') || error.code === 'HPE_INVALID_EOF_STATE')
      return void socket.destroy()
    const packet = error.rawPacket?.toString('latin1', 0, 2048) ?? ''
    const [, method = 'GET', path = '/'] = /^([\w-]+) (\/[!-~]*) HTTP/.exec(packet) ?? []
    const cause = packet.startsWith('\u0016\u0003')
      ? 'it came over TLS, and httpListener() speaks plain HTTP. Use its url as it is'
      : `httpListener() cannot read it as HTTP/1 (${error.message})`
    this.#refuse(socket, { method, url: URL.parse(`http://localhost:${socket.localPort}${path}`) }, cause)
  }

  #refuse(socket: Socket, { method, url }: { method: string; url: URL | null }, cause: string): void {
    this.#core.fail({ method, url: url ?? new URL(`http://localhost:${socket.localPort}/`) }, cause)
    socket.destroy()
  }
}

import { PassThrough } from 'node:stream'
import { concatBytes } from '../../../platform/bytes.ts'
import { messageOf } from '../../../platform/errors.ts'
import { ignore } from '../../../platform/maybe-async.ts'
import { startRealTimer } from '../../../platform/real-timer.ts'
import type { Route } from '../wire/exchange.ts'
import { serveExchange } from '../wire/exchange.ts'
import { fieldOf } from '../wire/fields.ts'
import type { Address } from '../wire/memory-socket.ts'
import { MemorySocket } from '../wire/memory-socket.ts'
import { Upload } from '../wire/upload.ts'
import { Http1Wire } from './http1-wire.ts'
import type { Head } from './request-reader.ts'
import { RequestReader } from './request-reader.ts'
import { serveUpgrade } from './upgrades.ts'

// A request that the app has not ended or flushed by then was not made yet, and holds up no other.
const PATIENCE_MS = 100

/** The server's side of a connection in memory, which carries one HTTP/1 request. */
export class Http1Connection {
  readonly socket: MemorySocket
  readonly #route: Route
  readonly #address: Address
  readonly #reader = new RequestReader()
  #upload: Upload | undefined
  #uploading: PassThrough | undefined
  #isServing = false
  #stopWaiting = ignore

  constructor(route: Route, address: Address) {
    this.#route = route
    this.#address = address
    this.socket = new MemorySocket(address)
    this.socket.receive = (bytes, done) => this.#receive(bytes, done)
    this.socket.once('close', () => {
      this.#stopWaiting()
      route.turn.release()
      if (this.#reader.isComplete) return
      this.#upload?.breakOff()
      this.#uploading?.destroy()
    })
  }

  get head(): Head | undefined {
    return this.#reader.head
  }

  open(onOpen?: () => void): void {
    this.socket.open(() => {
      onOpen?.()
      if (!this.#isServing) this.#stopWaiting = startRealTimer(PATIENCE_MS, () => this.#route.turn.release())
    })
  }

  /** The client has written all that it will. */
  requireComplete(): void {
    if (!this.#reader.isComplete && !this.socket.destroyed)
      this.#refuse('its body is shorter than its content-length, so a server would wait for the rest')
  }

  #receive(bytes: Buffer, done: () => void): void {
    const reader = this.#reader
    try {
      const pieces = reader.read(bytes)
      const { head } = reader
      if (!head) return done()
      if (reader.isComplete && reader.unread.length > 0 && !leavesHttp(head)) throw strayBytes(head)
      if (!this.#isServing) this.#serve(head, pieces)
      const upload = this.#uploading
      if (!upload || upload.writableEnded) return done()
      for (const piece of pieces) upload.write(piece)
      if (reader.isComplete) upload.end()
      if (upload.writableNeedDrain) upload.once('drain', done)
      else done()
    } catch (error) {
      this.#refuse(messageOf(error))
    }
  }

  #serve(head: Head, pieces: Buffer[]): void {
    const { method, headers } = head
    const reader = this.#reader
    const url = urlOf(head, this.#address)
    if (!url) throw new Error('its host and path make no valid URL')
    this.#isServing = true
    this.#stopWaiting()
    if (!reader.isComplete) {
      this.#uploading = new PassThrough()
      this.#upload = new Upload(this.#uploading)
    }
    const whole = pieces.length > 0 ? concatBytes(pieces) : null
    const body = this.#upload ?? whole
    const wire = new Http1Wire(this.socket, method, () => reader.unread)
    const serve = fieldOf(headers, 'upgrade') === undefined ? serveExchange : serveUpgrade
    const served = serve(this.#route, { method, url, headers, body, trailers: reader.trailers }, wire)
    // The rest of a body that nobody needs must not hold the client up.
    if (this.#upload) void served.then(() => this.#uploading!.removeAllListeners('readable').resume())
  }

  #refuse(cause: string): void {
    const { core, turn } = this.#route
    const { method = 'GET', target = '/' } = this.head ?? {}
    const url = urlOf({ method, target }, this.#address) ?? new URL('http://invalid')
    if (!core.isClosed) core.fail({ method, url }, cause)
    turn.release()
    this.socket.destroy(new Error(`${method} ${url.origin}${url.pathname} cannot be judged: ${cause}.`))
  }
}

function leavesHttp({ method, headers }: Head): boolean {
  return method === 'CONNECT' || fieldOf(headers, 'upgrade') !== undefined
}

function strayBytes({ headers }: Head): Error {
  return new Error(
    fieldOf(headers, 'content-length') === undefined
      ? 'it has a body, but neither content-length nor transfer-encoding, so a server cannot read it. Set one of them'
      : 'its body is longer than its content-length',
  )
}

/** A request to a proxy names its target in full. */
export function urlOf(
  { method, target }: Omit<Head, 'headers'>,
  { host, port, isSecure }: Address,
): URL | null {
  if (method === 'CONNECT' && !target.startsWith('/'))
    return URL.parse(`${target.endsWith(':443') ? 'https' : 'http'}://${target}`)
  if (/^https?:\/\//i.test(target)) return URL.parse(target)
  const hostname = host.includes(':') ? `[${host}]` : host
  return URL.parse(`${isSecure ? 'https' : 'http'}://${hostname}:${port}/${target.replace(/^\//, '')}`)
}

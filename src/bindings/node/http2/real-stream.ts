import type { ClientHttp2Session, ClientHttp2Stream } from 'node:http2'
import type { Socket } from 'node:net'
import { pipeline } from 'node:stream'
import type { TLSSocket } from 'node:tls'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import { connectionFault } from '../../../responses/reply.ts'
import { sendRealRequest } from '../http1/real-request.ts'
import { bypassing } from '../routing.ts'
import { fieldsOfRecord, recordOfFields } from '../wire/fields.ts'
import type { OnwardRequest, WireResponse } from '../wire/wire.ts'
import { END_STREAM } from './http2-wire.ts'

/** Opens the connection that the app asked for. */
export type Dial = () => Promise<Socket>

/** The real session behind one in memory. It is opened for the first request that is sent on. */
export class RealSession {
  readonly #way: { dial: Dial } | { session: ClientHttp2Session }
  /** Undefined inside, if the server speaks only HTTP/1. */
  #opening: Promise<ClientHttp2Session | undefined> | undefined

  constructor(way: { dial: Dial } | { session: ClientHttp2Session }) {
    this.#way = way
  }

  dial(): Promise<Socket> {
    return (this.#way as { dial: Dial }).dial()
  }

  readonly send = async (request: OnwardRequest): Promise<WireResponse> => {
    const session = 'session' in this.#way ? this.#way.session : await this.#open(request.url)
    return session ? sendStream(session, request) : this.#sendAsHttp1(request)
  }

  close(): void {
    this.#opening?.then((session) => session?.destroy(), ignore)
  }

  #open(url: URL): Promise<ClientHttp2Session | undefined> {
    const forget = () => {
      if (this.#opening === opening) this.#opening = undefined
    }
    if (this.#opening) return this.#opening
    const opening = this.dial().then((socket) => {
      const { encrypted, alpnProtocol } = socket as TLSSocket
      if (encrypted && alpnProtocol !== 'h2') return void socket.destroy()
      const http2 = builtin<typeof import('node:http2')>('node:http2')!
      const session = http2.connect(url.origin, { createConnection: () => socket })
      session.unref()
      return session.on('error', ignore).once('goaway', forget).once('close', forget)
    })
    this.#opening = opening
    opening.catch(forget)
    return opening
  }

  async #sendAsHttp1(request: OnwardRequest): Promise<WireResponse> {
    const { host, pathname, search } = request.url
    const socket = await this.dial()
    const options = { path: pathname + search, createConnection: () => socket }
    return sendRealRequest(options, { ...request, headers: [['host', host], ...request.headers] })
  }
}

function sendStream(session: ClientHttp2Session, request: OnwardRequest): Promise<WireResponse> {
  const { headers, pseudoHeaders = [], body, trailers, signal, inform } = request
  const fields = { ...Object.fromEntries(pseudoHeaders), ...recordOfFields(headers) }
  const stream: ClientHttp2Stream = bypassing((end) => {
    try {
      return session.request(fields, { endStream: !body, waitForTrailers: Boolean(body), signal })
    } finally {
      end()
    }
  })
  stream.once('wantTrailers', () => stream.sendTrailers(recordOfFields(trailers)))
  if (isAsyncIterable(body)) pipeline(body, stream, ignore)

  return new Promise((resolve, reject) => {
    const received: Array<[string, string]> = []
    stream
      .on('error', reject)
      .on('close', () => reject(connectionFault()))
      .on('headers', (info) => inform(info[':status']!, fieldsOfRecord(info)))
      .on('trailers', (given) => received.push(...fieldsOfRecord(given)))
      .on('response', (head, flags) => {
        const isWhole = Boolean(flags & END_STREAM)
        if (isWhole) stream.resume()
        const line = { status: head[':status']!, statusText: '' }
        resolve({ ...line, headers: fieldsOfRecord(head), body: isWhole ? null : stream, trailers: received })
      })
  })
}

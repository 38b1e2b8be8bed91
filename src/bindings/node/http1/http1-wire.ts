import type { Duplex } from 'node:stream'
import { pipeline } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import { fieldOf, withoutFields } from '../wire/fields.ts'
import type { MemorySocket } from '../wire/memory-socket.ts'
import type { Wire, WireResponse } from '../wire/wire.ts'

type StatusLine = Pick<WireResponse, 'status' | 'statusText'>

/** Writes the response to one request. */
export class Http1Wire implements Wire {
  readonly #socket: MemorySocket
  readonly #method: string
  readonly #earlyBytes: () => Buffer
  readonly #abort = new AbortController()
  #isAnswered = false

  /** `earlyBytes` gives what the client has sent after its request. */
  constructor(socket: MemorySocket, method: string, earlyBytes: () => Buffer) {
    this.#socket = socket
    this.#method = method
    this.#earlyBytes = earlyBytes
    socket.once('close', () => this.#isAnswered || this.#abort.abort())
  }

  get signal(): AbortSignal {
    return this.#abort.signal
  }

  inform(status: number, headers: HeaderList): void {
    this.#socket.send(headOf({ status, statusText: '' }, headers))
  }

  drop(): void {
    this.#socket.push(null)
  }

  fail(error: Error): void {
    this.#socket.destroy(error)
  }

  /** Agrees to an upgrade or a tunnel, and returns the server's end of the connection. */
  handOver(line: StatusLine, headers: HeaderList): Duplex {
    this.#isAnswered = true
    const end = this.#socket.serverEnd()
    const early = this.#earlyBytes()
    if (early.length > 0) end.push(early)
    this.#socket.send(headOf(line, headers))
    return end
  }

  /** Leaves the connection to a caller that writes the response too. */
  takeSocket(): MemorySocket {
    this.#isAnswered = true
    return this.#socket
  }

  async respond(response: WireResponse): Promise<void> {
    const { status, headers, body, trailers, socket } = response
    if (socket) return void pipeline(socket, this.handOver(response, headers), socket, ignore)
    // Nothing is at the far end of a mocked tunnel.
    if (this.#method === 'CONNECT' && status < 300) return void this.handOver(response, headers).end()
    if (this.#method === 'HEAD' || status === 204 || status === 304) {
      if (isAsyncIterable(body)) for await (const chunk of body) void chunk
      return this.#finish(headOf(response, headers))
    }

    const declared = fieldOf(headers, 'content-length')
    const needsChunks = trailers?.length || fieldOf(headers, 'transfer-encoding') !== undefined
    if (needsChunks || (isAsyncIterable(body) && declared === undefined)) return this.#sendChunked(response)
    if (isAsyncIterable(body)) {
      this.#socket.send(headOf(response, headers))
      const size = await this.#sendEach(body, (chunk) => chunk)
      return this.#finish(undefined, Number(declared) - size)
    }
    const content = typeof body === 'string' ? Buffer.from(body) : (body ?? Buffer.alloc(0))
    const fields: HeaderList = declared ? headers : [...headers, ['content-length', String(content.length)]]
    this.#finish(Buffer.concat([headOf(response, fields), content]), Number(declared) - content.length)
  }

  async #sendChunked(response: WireResponse): Promise<void> {
    const { headers, body, trailers = [] } = response
    const fields = withoutFields(headers, 'content-length', 'transfer-encoding')
    this.#socket.send(headOf(response, [...fields, ['transfer-encoding', 'chunked']]))
    await this.#sendEach(isAsyncIterable(body) ? body : [Buffer.from(body ?? '')], (chunk) =>
      Buffer.concat([Buffer.from(`${chunk.length.toString(16)}\r\n`), chunk, Buffer.from('\r\n')]),
    )
    this.#finish(sectionOf('0', trailers))
  }

  /** Resolves to the size of the content. */
  async #sendEach(
    chunks: AsyncIterable<Uint8Array> | Uint8Array[],
    frame: (chunk: Uint8Array) => Uint8Array,
  ): Promise<number> {
    let size = 0
    for await (const chunk of chunks) {
      if (this.#socket.destroyed) break
      size += chunk.length
      if (chunk.length > 0 && !this.#socket.send(frame(chunk)))
        await new Promise<void>((resolve) => this.#socket.whenRead(resolve))
    }
    return size
  }

  #finish(last: Buffer | undefined, missingBytes = 0): void {
    this.#isAnswered = !this.#socket.destroyed
    if (last) this.#socket.send(last)
    // The client would wait for ever for the rest of a content-length that is too large.
    if (missingBytes > 0) this.drop()
  }
}

function headOf({ status, statusText }: StatusLine, headers: HeaderList): Buffer {
  const text = statusText || (builtin<typeof import('node:http')>('node:http')!.STATUS_CODES[status] ?? '')
  return sectionOf(`HTTP/1.1 ${status} ${text}`, headers)
}

function sectionOf(firstLine: string, fields: HeaderList): Buffer {
  let text = `${firstLine}\r\n`
  for (const [name, value] of fields) text += `${name}: ${value}\r\n`
  return Buffer.from(`${text}\r\n`, 'latin1')
}

import { once } from 'node:events'
import type { ClientHttp2Stream, IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2'
import { ignore } from '../../../platform/maybe-async.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import { allowsBody } from '../../../responses/reply.ts'
import { isCutOff } from '../refusals.ts'
import type { Route } from '../wire/exchange.ts'
import { serveExchange } from '../wire/exchange.ts'
import { fieldOf, fieldsOfRecord, inLowerCase, recordOfFields, withoutFields } from '../wire/fields.ts'
import { Upload } from '../wire/upload.ts'
import type { Wire, WireResponse } from '../wire/wire.ts'

export const END_STREAM = 1

/** HTTP/2 forbids these. */
const CONNECTION_FIELDS = ['connection', 'keep-alive', 'proxy-connection', 'transfer-encoding', 'upgrade']

interface Arrival {
  readonly stream: ServerHttp2Stream
  readonly headers: IncomingHttpHeaders
  readonly flags: number
}

export function serveStream(
  route: Route,
  client: ClientHttp2Stream,
  { stream, headers, flags }: Arrival,
): void {
  const { ':method': method = 'GET', ':scheme': scheme = 'https', ':path': path = '/' } = headers
  const url = URL.parse(`${scheme}://${headers[':authority'] ?? headers.host}/${path.replace(/^\//, '')}`)
  const wire = new Http2Wire(client, stream, method)
  if (!url) {
    const cause = 'its authority and path make no valid URL'
    route.core.fail({ method, url: new URL('http://invalid') }, cause)
    return wire.fail(new Error(`${method} ${path} cannot be judged: ${cause}.`))
  }
  const trailers: Array<[string, string]> = []
  stream.once('trailers', (fields: object) => trailers.push(...fieldsOfRecord(fields)))
  const body = flags & END_STREAM ? null : new Upload(stream)
  // A client that stops ends its upload before it resets the stream, which must not pass for a whole body.
  if (client.aborted) body?.breakOff()
  client.prependOnceListener('aborted', () => body?.breakOff())
  const pseudoHeaders = Object.entries(headers).filter(([name]) => name.startsWith(':')) as Array<
    [string, string]
  >
  const request = { method, url, headers: fieldsOfRecord(headers), body, trailers, pseudoHeaders }
  void serveExchange(route, request, wire)
}

class Http2Wire implements Wire {
  readonly #client: ClientHttp2Stream
  readonly #stream: ServerHttp2Stream
  readonly #method: string
  readonly #abort = new AbortController()

  constructor(client: ClientHttp2Stream, stream: ServerHttp2Stream, method: string) {
    this.#method = method
    this.#client = client
    this.#stream = stream
    const onClose = () =>
      (stream.writableEnded && stream.headersSent && !stream.aborted) || this.#abort.abort()
    stream.once('aborted', () => this.#abort.abort()).once('close', onClose)
    client.once('aborted', () => this.#abort.abort())
  }

  get signal(): AbortSignal {
    return this.#abort.signal
  }

  inform(status: number, headers: HeaderList): void {
    if (!this.#stream.closed)
      this.#stream.additionalHeaders({ ...recordOfFields(headers), ':status': status })
  }

  /** Only this stream, as the session may carry other tests' requests. */
  drop(): void {
    this.fail(Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET', syscall: 'read' }))
  }

  fail(error: Error): void {
    if (isCutOff(error)) this.#client.on('error', ignore)
    if (!this.signal.aborted) this.#client.destroy(error)
  }

  async respond({ status, headers, body, trailers = [] }: WireResponse): Promise<void> {
    const stream = this.#stream
    const fields = {
      ...recordOfFields(inLowerCase(withoutFields(headers, ...CONNECTION_FIELDS))),
      ':status': status,
    }
    const isStreamed = isAsyncIterable(body)
    const hasContent = this.#method !== 'HEAD' && allowsBody(status) && (body !== null || trailers.length > 0)
    if (!hasContent) {
      if (isStreamed) for await (const chunk of body) void chunk
      return stream.respond(fields, { endStream: true })
    }
    const isSized = !isStreamed && trailers.length === 0 && fieldOf(headers, 'content-length') === undefined
    stream.respond(isSized ? { ...fields, 'content-length': Buffer.byteLength(body!) } : fields, {
      waitForTrailers: isStreamed || trailers.length > 0,
    })
    stream.once('wantTrailers', () => stream.sendTrailers(recordOfFields(trailers)))
    if (!isStreamed) return void stream.end(body ?? '')
    for await (const chunk of body) {
      if (!stream.write(chunk)) await once(stream, 'drain', { signal: this.signal })
    }
    stream.end()
  }
}

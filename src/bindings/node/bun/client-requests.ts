import type { ClientRequest, ClientRequestArgs } from 'node:http'
import { PassThrough, Readable } from 'node:stream'
import { concatBytes } from '../../../platform/bytes.ts'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import type { Core } from '../../../traffic/binding.ts'
import { urlOf } from '../http1/connection.ts'
import { sendRealRequest } from '../http1/real-request.ts'
import { claim, latest, memberNamed } from '../patch.ts'
import { isCutOff } from '../refusals.ts'
import { currentCore } from '../routing.ts'
import { serveExchange } from '../wire/exchange.ts'
import { fieldsOfRecord, inLowerCase, recordOfFields } from '../wire/fields.ts'
import { Upload } from '../wire/upload.ts'
import type { Wire, WireResponse } from '../wire/wire.ts'

/**
 * Bun's `node:http` has no sockets: a request hands what is written to it to a native `fetch`. So its methods are
 * replaced, at a property that its constructor sets once they are in place.
 */
export function patchBunRequests(): void {
  const { prototype } = builtin<typeof import('node:http')>('node:http')!.ClientRequest
  const onCreated = latest('bun.ClientRequest', (request: ClientRequest) => {
    const core = currentCore()
    if (core) new BunRequest(core, request).takeOver()
  })
  if (!claim(prototype, 'joinDuplicateHeaders')) return
  Object.defineProperty(prototype, 'joinDuplicateHeaders', {
    configurable: true,
    set(this: ClientRequest, value: unknown) {
      Object.defineProperty(this, 'joinDuplicateHeaders', { value, writable: true, configurable: true })
      onCreated(this)
    },
  })
}

class BunRequest implements Wire {
  readonly #core: Core
  readonly #request: ClientRequest
  readonly #abort = new AbortController()
  readonly #written = new PassThrough()
  #body: Upload | undefined
  #isSent = false
  #response: Readable | undefined

  constructor(core: Core, request: ClientRequest) {
    this.#core = core
    this.#request = request
  }

  get signal(): AbortSignal {
    return this.#abort.signal
  }

  takeOver(): void {
    const request = this.#request
    const written = this.#written
    written.on('drain', () => request.emit('drain')).on('finish', () => request.emit('finish'))
    Object.assign(request, {
      flushHeaders: () => this.#send(),
      write: (...args: [unknown]) => {
        this.#send()
        return written.write(...args)
      },
      end: (...args: []) => {
        written.end(...args)
        Reflect.set(request, 'finished', true)
        this.#send()
        return request
      },
      destroy: (error?: Error) => {
        this.fail(error ?? hangUp())
        return request
      },
    })
  }

  #send(): void {
    if (this.#isSent || this.signal.aborted) return
    this.#isSent = true
    const request = this.#request
    const { method, path, host, protocol } = request
    const options = memberNamed<ClientRequestArgs>(request, 'options')
    const port = Number(memberNamed(request, 'port'))
    const url = urlOf({ method, target: path }, { host, port, isSecure: protocol === 'https:' })
    if (!url) return this.fail(new TypeError(`${host} and ${path} make no valid URL.`))
    const signal = memberNamed<AbortSignal>(request, 'signal')
    const onAbort = () =>
      this.fail(
        Object.assign(new Error('The operation was aborted'), { name: 'AbortError', code: 'ABORT_ERR' }),
      )
    if (signal?.aborted) return onAbort()
    signal?.addEventListener('abort', onAbort)

    this.#body = this.#written.writableEnded ? undefined : new Upload(this.#written)
    const whole: Buffer | null = this.#body ? null : this.#written.read()
    const body = this.#body ?? (whole && concatBytes([whole]))
    const headers = fieldsOfRecord({ host: url.host, ...request.getHeaders() })
    const way = { ...options, ...memberNamed<object>(request, 'tls'), protocol, host, port, path }
    const turn = this.#core.reserveTurn(this.#core.settings.limits.waitMs)
    void serveExchange(
      { core: this.#core, turn, sendReal: (onward) => sendRealRequest(way, onward) },
      { method, url, headers, body, trailers: [] },
      this,
    )
  }

  inform(status: number): void {
    if (status === 100) this.#request.emit('continue')
  }

  async respond({ status, statusText, headers, body }: WireResponse): Promise<void> {
    const isWhole = typeof body === 'string' || body instanceof Uint8Array
    const chunks = isWhole ? [Buffer.from(body)] : (body ?? [])
    const response = Object.assign(Readable.from(chunks, { objectMode: false }), {
      ...headOf(status, statusText, headers),
      req: this.#request,
      socket: this.#request.socket,
      complete: false,
      setTimeout: ignore,
    })
    this.#response = response
    this.#request.setTimeout(0)
    response.once('end', () => Object.assign(response, { complete: true }))
    const closed = new Promise((resolve) => response.once('close', resolve))
    if (!this.#request.emit('response', response)) response.resume()
    void closed.then(() => this.#request.emit('close'))
  }

  drop(): void {
    this.fail(hangUp())
  }

  fail(error: Error): void {
    const request = this.#request
    if (this.signal.aborted) return
    if (!this.#written.writableEnded) this.#body?.breakOff()
    this.#abort.abort()
    request.destroyed = true
    request.setTimeout(0)
    if (this.#response) return void this.#response.on('error', ignore).destroy(error)
    if (isCutOff(error)) request.on('error', ignore)
    process.nextTick(() => {
      request.emit('error', error)
      request.emit('close')
    })
  }
}

function headOf(statusCode: number, statusMessage: string, fields: HeaderList) {
  const joined = Object.entries(recordOfFields(inLowerCase(fields))).map(([name, value]) => {
    const values = [value].flat()
    return [name, name === 'set-cookie' ? values : values.join(', ')]
  })
  return {
    statusCode,
    statusMessage,
    headers: Object.fromEntries(joined),
    rawHeaders: fields.flat(),
    httpVersion: '1.1',
  }
}

function hangUp(): Error {
  return Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' })
}

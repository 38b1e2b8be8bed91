import type { Duplex } from 'node:stream'
import { Readable } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import { fieldsOfList, fieldsOfRecord, withoutFields } from '../wire/fields.ts'
import type { OnwardRequest, WireResponse } from '../wire/wire.ts'
import type { Dispatch, DispatchOptions } from './dispatcher.ts'

/** Sends a request through the app's own pool or client. */
export function sendRealDispatch(
  dispatch: Dispatch,
  given: DispatchOptions & { path: string },
  request: OnwardRequest,
): Promise<WireResponse> {
  const { headers, body } = request
  const options = {
    ...given,
    // The path has the query in it by now, and the twin keeps the time.
    query: undefined,
    headersTimeout: 0,
    bodyTimeout: 0,
    throwOnError: undefined,
    // undici writes these itself.
    headers: withoutFields(headers, 'connection', 'transfer-encoding', 'upgrade').flat(),
    body: body && (isAsyncIterable(body) ? body : Buffer.from(body)),
  }
  const handler = new ResponseHandler(request)
  dispatch(options, handler)
  return handler.response.promise
}

/** A flat list of names and values as bytes, or a record. */
type Fields = unknown[] | object | null | undefined

interface Controller {
  readonly rawHeaders?: Fields
  abort(reason: unknown): void
  pause(): void
  resume(): void
}

/** Has the methods that undici calls up to version 7, and those of 8. Node 22's copy has no `request()` to do this. */
class ResponseHandler {
  readonly response = Promise.withResolvers<WireResponse>()
  readonly #request: OnwardRequest
  readonly #trailers: Array<[string, string]> = []
  #body: Readable | undefined
  #abort: (reason: unknown) => void = ignore

  constructor(request: OnwardRequest) {
    this.#request = request
    const { signal } = request
    signal.addEventListener('abort', () => {
      this.#abort(signal.reason)
      this.onError(signal.reason)
    })
  }

  onConnect(abort: (reason: unknown) => void): void {
    const { signal } = this.#request
    if (signal.aborted) abort(signal.reason)
    else this.#abort = abort
  }

  onHeaders(status: number, fields: Fields, resume: () => void, statusText = ''): boolean {
    const headers = fieldsOf(fields)
    if (status < 200) {
      this.#request.inform(status, headers)
      return true
    }
    this.#body = new Readable({ read: () => resume() }).on('error', ignore)
    this.#body.once('close', () => this.#abort(new Error('The response is no longer read.')))
    this.response.resolve({ status, statusText, headers, body: this.#body, trailers: this.#trailers })
    return true
  }

  onUpgrade(status: number, fields: Fields, socket: Duplex): void {
    this.#abort = ignore
    this.response.resolve({ status, statusText: '', headers: fieldsOf(fields), body: null, socket })
  }

  onData(chunk: Buffer): boolean {
    return this.#body!.push(chunk)
  }

  onComplete(trailers: Fields): void {
    this.#abort = ignore
    this.#trailers.push(...fieldsOf(trailers))
    this.#body!.push(null)
  }

  onError(error: Error): void {
    this.#abort = ignore
    this.#body?.destroy(error)
    this.response.reject(error)
  }

  onRequestStart(controller: Controller): void {
    this.onConnect((reason) => controller.abort(reason))
  }

  onResponseStart(controller: Controller, status: number, fields: Fields, statusText?: string): void {
    this.onHeaders(status, controller.rawHeaders ?? fields, () => controller.resume(), statusText)
  }

  onRequestUpgrade(controller: Controller, status: number, fields: Fields, socket: Duplex): void {
    this.onUpgrade(status, controller.rawHeaders ?? fields, socket)
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (!this.onData(chunk)) controller.pause()
  }

  onResponseEnd(_controller: Controller, trailers: Fields): void {
    this.onComplete(trailers)
  }

  onResponseError(_controller: Controller, error: Error): void {
    this.onError(error)
  }
}

function fieldsOf(fields: Fields): Array<[string, string]> {
  if (!Array.isArray(fields)) return fieldsOfRecord(fields ?? {})
  return fieldsOfList(fields.map((item) => (Buffer.isBuffer(item) ? item.toString('latin1') : item)))
}

import type { Duplex, Readable } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import { fieldsOfList, fieldsOfRecord, withoutFields } from '../wire/fields.ts'
import type { OnwardRequest, WireResponse } from '../wire/wire.ts'
import type { Dispatcher, DispatchOptions } from './dispatch.ts'

interface Dispatched {
  readonly statusCode?: number
  readonly statusText?: string
  readonly headers: unknown[] | object
  readonly body?: Readable
  readonly trailers?: object
  readonly socket?: Duplex
}

/** Sends a request through the app's own pool or client. Its methods are used, as they are alike in all versions. */
export async function sendRealDispatch(
  dispatcher: Dispatcher,
  dispatch: (options: DispatchOptions, handler: object) => unknown,
  given: DispatchOptions & { path: string },
  { headers, body, signal, inform }: OnwardRequest,
): Promise<WireResponse> {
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
    signal,
    responseHeaders: 'raw',
    onInfo: (info: Dispatched) => inform(info.statusCode!, fieldsOf(info.headers)),
  }
  // Past the dispatcher's own `dispatch`, which refuses once it is closing, though this request came before that.
  const response: Dispatched = await methodFor(dispatcher, given).call(
    { dispatch, request: dispatcher.request, upgrade: dispatcher.upgrade, connect: dispatcher.connect },
    given.upgrade ? { ...options, protocol: given.upgrade } : options,
  )
  const { statusCode: status = 101, statusText = '', socket } = response
  const trailers: Array<[string, string]> = []
  response.body
    ?.on('error', ignore)
    .once('end', () => trailers.push(...fieldsOfRecord(response.trailers ?? {})))
  return {
    status,
    statusText,
    headers: fieldsOf(response.headers),
    body: response.body ?? null,
    trailers,
    socket,
  }
}

function methodFor(dispatcher: Dispatcher, { method, upgrade }: DispatchOptions): Dispatcher['request'] {
  if (method === 'CONNECT') return dispatcher.connect
  return upgrade ? dispatcher.upgrade : dispatcher.request
}

function fieldsOf(headers: Dispatched['headers']): Array<[string, string]> {
  return Array.isArray(headers) ? fieldsOfList(headers) : fieldsOfRecord(headers)
}

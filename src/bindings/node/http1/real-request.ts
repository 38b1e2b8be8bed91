import type { ClientRequest, ClientRequestArgs, IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import { pipeline } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import { isAsyncIterable } from '../../../responses/iterable-stream.ts'
import { connectionFault } from '../../../responses/reply.ts'
import { bypassing } from '../routing.ts'
import { fieldsOfList, recordOfFields } from '../wire/fields.ts'
import type { OnwardRequest, WireResponse } from '../wire/wire.ts'

/** Makes the request again, with the app's own options and agent. */
export function sendRealRequest(
  options: ClientRequestArgs,
  { method, headers, body, trailers, signal, inform }: OnwardRequest,
  onSocket?: (socket: Socket, request: ClientRequest) => void,
): Promise<WireResponse> {
  // Some agents tell which protocol is meant by whether node:https is in the stack.
  const client = builtin<typeof import('node:http')>(
    options.protocol === 'https:' ? 'node:https' : 'node:http',
  )!
  return new Promise((resolve, reject) => {
    const request = bypassing((end) =>
      // The app's own request keeps the time.
      client
        .request({ ...options, method, headers: recordOfFields(headers), timeout: undefined, signal })
        .once('socket', end)
        .once('close', end),
    )
    const onHandOver = (response: IncomingMessage, socket: Socket, early: Buffer) => {
      if (early.length > 0) socket.unshift(early)
      resolve({ ...headOf(response), body: null, socket })
    }
    request
      .on('error', reject)
      .on('socket', (socket) => onSocket?.(socket, request))
      .on('information', ({ statusCode, rawHeaders }) => inform(statusCode, fieldsOfList(rawHeaders)))
      .on('upgrade', onHandOver)
      .on('connect', onHandOver)
      .on('response', (response) => {
        const received: Array<[string, string]> = []
        response.on('error', ignore).once('end', () => received.push(...fieldsOfList(response.rawTrailers)))
        resolve({ ...headOf(response), body: chunksOf(response), trailers: received })
      })

    if (!isAsyncIterable(body)) {
      request.addTrailers(trailers)
      return void request.end(body)
    }
    request.flushHeaders()
    const withTrailers = async function* () {
      yield* body
      request.addTrailers(trailers)
    }
    pipeline(withTrailers, request, (error) => error && request.destroy(error))
  })
}

function headOf({ statusCode, statusMessage = '', rawHeaders }: IncomingMessage) {
  return { status: statusCode!, statusText: statusMessage, headers: fieldsOfList(rawHeaders) }
}

/** A body that breaks off does so for the app's client too, which then words its own error. */
async function* chunksOf(response: IncomingMessage): AsyncGenerator<Uint8Array> {
  try {
    yield* response
  } catch {
    throw connectionFault()
  }
}

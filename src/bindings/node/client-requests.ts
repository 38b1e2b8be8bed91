import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { ClientRequest } from 'node:http'
import type { Bytes } from '../../platform/bytes.ts'
import { concatBytes } from '../../platform/bytes.ts'
import type { Turn } from '../../traffic/binding.ts'
import { currentCore } from './routing.ts'

/** What was true when the app made a `node:http` request, some ticks before its bytes reach the socket. */
export interface Creation {
  /** Undefined when no server was to judge it. */
  readonly turn: Turn | undefined
  /** The body of a GET or HEAD, which the socket interceptor drops. */
  readonly written: Promise<Bytes> | undefined
}

const CHANNEL = 'http.client.request.created'
// A request that the app has not ended or flushed by then was not made yet, and holds up no other.
const PATIENCE_MS = 100

const creations = /* @__PURE__ */ new WeakMap<object, Creation>()

export function creationOf(request: ClientRequest | undefined): Creation | undefined {
  return request && creations.get(request)
}

/** Under happy-dom, the interceptor's `Request` drops the headers that a page may not set, such as `cookie`. */
export function headersAsWritten(request: ClientRequest | undefined): Headers | undefined {
  const lines = (request as { _header?: string | null } | undefined)?._header?.matchAll(
    /\r\n([^:\r]+): ?([^\r]*)/g,
  )
  return lines && new Headers([...lines].map(([, name, value]): [string, string] => [name!, value!]))
}

export function watchClientRequests(): () => void {
  subscribe(CHANNEL, onCreated)
  return () => unsubscribe(CHANNEL, onCreated)
}

function onCreated(message: unknown): void {
  const { request } = message as { request: ClientRequest }
  const turn = request.method === 'CONNECT' ? undefined : currentCore()?.reserveTurn(PATIENCE_MS)
  const written = turn && /^(GET|HEAD)$/.test(request.method) ? copyWrites(request) : undefined
  creations.set(request, { turn, written })
  if (turn) request.once('close', () => turn.release())
}

function copyWrites(request: ClientRequest): Promise<Bytes> {
  const chunks: Uint8Array[] = []
  return new Promise((resolve) => {
    for (const name of ['write', 'end'] as const) {
      const original = request[name].bind(request) as (...args: unknown[]) => never
      request[name] = (...args: unknown[]) => {
        const [chunk, encoding] = args
        if (typeof chunk === 'string')
          chunks.push(
            Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8'),
          )
        else if (ArrayBuffer.isView(chunk)) chunks.push(chunk as Uint8Array)
        if (name === 'end') resolve(concatBytes(chunks))
        return original(...args)
      }
    }
  })
}

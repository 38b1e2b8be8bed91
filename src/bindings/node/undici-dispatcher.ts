import { stringify } from 'node:querystring'
import { encodeBody } from '../../request/body-init.ts'
import type { BodySource } from '../../request/receive-body.ts'
import { streamOfIterable } from '../../responses/iterable-stream.ts'
import type { Core } from '../../traffic/binding.ts'
import { corsHeaders, isSimulatedPreflight, preflightHeaders } from '../page/cors.ts'
import { currentCore, onRealNetwork } from './routing.ts'
import type { UndiciHandler } from './undici-handler.ts'
import { inCallersContext, UndiciConnection } from './undici-handler.ts'

interface DispatchOptions {
  origin?: string | URL
  path: string
  method: string
  headers?: unknown
  body?: unknown
  query?: Parameters<typeof stringify>[0]
  upgrade?: unknown
}

type Dispatch = (options: DispatchOptions, handler: UndiciHandler) => boolean

/**
 * Takes over undici's global dispatchers, which serve the undici package and any reference to `fetch`
 * taken before binding. Their pools may hold open connections that the socket interceptor cannot see.
 */
export function patchGlobalDispatchers(): () => void {
  // Node makes its dispatcher when one of its fetch classes is first read.
  void Response
  const holder = globalThis as unknown as Record<symbol, { dispatch: Dispatch } | undefined>
  const dispatchers = new Set(
    [1, 2].map((version) => holder[Symbol.for(`undici.globalDispatcher.${version}`)]),
  )
  const removals = [...dispatchers].map((dispatcher) => dispatcher && patch(dispatcher))
  return () => removals.forEach((remove) => remove?.())
}

function patch(dispatcher: { dispatch: Dispatch }): () => void {
  const own = Object.getOwnPropertyDescriptor(dispatcher, 'dispatch')
  const original = dispatcher.dispatch.bind(dispatcher)
  const dispatch: Dispatch = (options, handler) => {
    const core = currentCore()
    // Tunnels and upgrades need a socket, and are judged there.
    if (!core || options.upgrade || options.method === 'CONNECT') return original(options, handler)
    const connection = new UndiciConnection(handler)
    const passOn = (changes: object) => {
      const contained = inCallersContext(handler)
      onRealNetwork(() => original({ ...options, ...changes }, contained))
    }
    serve(core, options, connection, passOn).catch((error: unknown) => connection.fail(error))
    return true
  }
  Object.defineProperty(dispatcher, 'dispatch', { value: dispatch, configurable: true, writable: true })
  return () =>
    void (own
      ? Object.defineProperty(dispatcher, 'dispatch', own)
      : Reflect.deleteProperty(dispatcher, 'dispatch'))
}

async function serve(
  core: Core,
  options: DispatchOptions,
  connection: UndiciConnection,
  passOn: (changes: object) => void,
): Promise<void> {
  const { origin, path, query, method } = options
  const url = new URL(path.startsWith('/') ? new URL(origin!).origin + path : path)
  if (query) url.search = stringify(query)
  const headers = headersOf(options.headers)
  const body = bodyOf(options.body, headers)
  connection.start()
  connection.signal.throwIfAborted()
  if (isSimulatedPreflight(method, headers))
    return connection.respond(
      { status: 204, statusText: '', headers: preflightHeaders(headers), body: null },
      null,
    )
  const answer = await core.serve({ method, url, headers, body, signal: connection.signal })
  if (answer.type === 'error') throw answer.error
  if (answer.type === 'response') {
    const { reply, response } = answer
    const allowing = corsHeaders(reply, url, headers.get('origin'))
    return connection.respond({ ...reply, headers: [...reply.headers, ...allowing] }, response.body)
  }
  passOn(
    body && answer.entry.hasArrived ? { body: answer.entry.body.sent, headers: [...headers].flat() } : {},
  )
}

/** undici takes headers as an object, as pairs, or as one flat list of names and values. */
function headersOf(given: unknown): Headers {
  const list =
    Symbol.iterator in Object(given) ? [...(given as Iterable<unknown>)] : Object.entries(given ?? {})
  const flat = Array.isArray(list[0]) ? list.flat() : list
  const headers = new Headers()
  for (let index = 0; index < flat.length; index += 2) {
    for (const value of [flat[index + 1] ?? []].flat())
      headers.append(String(flat[index]), String(value as string))
  }
  return headers
}

function bodyOf(given: unknown, headers: Headers): BodySource {
  if (given === null || given === undefined) return null
  const encoded = encodeBody(given)
  if (!encoded) return streamOfIterable(given as AsyncIterable<unknown>)
  // Unlike fetch, undici names no media type for a string.
  if (encoded.mediaType && typeof given !== 'string' && !headers.has('content-type'))
    headers.set('content-type', encoded.mediaType)
  return encoded.content
}

import type { Socket } from 'node:net'
import { ignore } from '../../../platform/maybe-async.ts'
import type { Core } from '../../../traffic/binding.ts'
import { Http1Connection } from '../http1/connection.ts'
import { noteCaller } from '../in-process-servers.ts'
import type { Method } from '../patch.ts'
import { claim, memberNamed, symbolNamed } from '../patch.ts'
import { bypassing, currentCore, scopedCore, shared, takeTurn } from '../routing.ts'
import { formBodyOf } from './form-body.ts'
import { sendRealDispatch } from './real-dispatch.ts'

/** On the options of a request that needs no more judging. It holds the scope of whoever made the request. */
const CLEARED = Symbol.for('expectwire.cleared')

interface Clearance {
  readonly caller: Core | undefined
}

export interface DispatchOptions {
  readonly origin?: string | URL
  readonly method: string
  readonly body?: unknown
  readonly upgrade?: unknown
  readonly [CLEARED]?: Clearance
}

/** One of undici's pools or clients. */
export interface Dispatcher extends Record<'request' | 'upgrade' | 'connect' | 'dispatch', Method> {
  close(): Promise<void>
  destroy(error?: Error): Promise<void>
}

type Connector = (options: object, callback: (error: Error | null, socket?: Socket) => void) => unknown

/** The options that decide how a response is read, with the names under which a client keeps them. */
const READING_OPTIONS = {
  headersTimeout: 'headers timeout',
  bodyTimeout: 'body timeout',
  maxHeaderSize: 'max headers size',
  maxResponseSize: 'max response size',
  strictContentLength: 'strict content length',
  pipelining: 'pipelining',
}

const undici = /* @__PURE__ */ shared('undici', () => ({
  /** The clearance of the request that a client is now taking in. */
  entering: undefined as Clearance | undefined,
  clearances: new WeakMap<object, Clearance>(),
  /** For each dispatcher, its twins at work, and when each will be done. */
  twins: new WeakMap<Dispatcher, Map<Dispatcher, Promise<void>>>(),
}))

export function dispatch(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  const [options, handler] = args as [DispatchOptions, object]
  const url = memberNamed<URL>(dispatcher, 'url')
  // A balanced pool has no URL, and leaves its requests to pools that have.
  if (!url) return original.call(dispatcher, options, handler)
  const core = options[CLEARED] ? undefined : currentCore()
  if (!core) return dispatchCleared(dispatcher, options, handler, original)

  const form = formBodyOf(options.body)
  const turn = takeTurn(core, options.method)
  const real = (onward: DispatchOptions, realHandler: object) =>
    dispatchCleared(dispatcher, onward, realHandler, original)
  const isSecure = url.protocol === 'https:'
  const defaultPort = isSecure ? 443 : 80
  const address = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || defaultPort),
    isSecure,
  }
  const twin = twinOf(dispatcher, url, (_options, callback) => {
    const connection: Http1Connection = new Http1Connection(
      {
        core,
        turn,
        sendReal: (onward) =>
          sendRealDispatch(dispatcher, real, { ...options, path: connection.head!.target }, onward),
      },
      address,
    )
    const open = () => connection.open(() => callback(null, connection.socket))
    if (form) form.encoded.then(open, callback)
    else open()
  })
  try {
    dispatchCleared(twin, form ? { ...options, body: form.blob } : options, handler, original)
  } finally {
    const { twins } = undici()
    const atWork = twins.get(dispatcher) ?? new Map<Dispatcher, Promise<void>>()
    const closing = twin.close().catch(ignore)
    twins.set(dispatcher, atWork.set(twin, closing))
    void closing.then(() => {
      atWork.delete(twin)
      turn.release()
    })
  }
  return true
}

/**
 * A dispatcher of the same class for one request, over a connection in memory. So undici itself checks the arguments,
 * keeps the time and words the errors, in whichever version the app has.
 */
function twinOf(dispatcher: Dispatcher, url: URL, connect: Connector): Dispatcher {
  const given = memberNamed<Record<string, unknown>>(dispatcher, 'options')
  const options = Object.entries(READING_OPTIONS).map(([name, key]) => [
    name,
    given?.[name] ?? memberNamed(dispatcher, key),
  ])
  return new (ownClassOf(dispatcher))(url.origin, { ...Object.fromEntries(options), connect })
}

/** undici's own Client or Pool, as a subclass may take other arguments. */
function ownClassOf(dispatcher: Dispatcher): new (origin: string, options: object) => Dispatcher {
  let below: object = dispatcher
  let prototype: object = Object.getPrototypeOf(dispatcher)
  while (!symbolNamed(prototype, 'pending')) {
    below = prototype
    prototype = Object.getPrototypeOf(prototype)
  }
  return (symbolNamed(dispatcher, 'connector') ? prototype : below).constructor as never
}

function dispatchCleared(
  dispatcher: Dispatcher,
  options: DispatchOptions,
  handler: object,
  original: Method,
): unknown {
  const state = undici()
  const outer = state.entering
  state.entering = options[CLEARED] ?? { caller: scopedCore() }
  letConnect(dispatcher)
  try {
    return original.call(dispatcher, { ...options, [CLEARED]: state.entering }, handler)
  } finally {
    state.entering = outer
  }
}

/** Only cleared requests make a client connect. It may do so later, and through a proxy's tunnel, which is a request. */
function letConnect(client: Dispatcher): void {
  const key = claim(client, 'connector') && symbolNamed(client, 'connector')
  if (!key) return
  const connect: Connector = Reflect.get(client, key)
  const patched: Connector = (options, callback) =>
    bypassing((end) =>
      connect(options, (error, socket) => {
        end()
        callback(error, socket)
      }),
    )
  Reflect.set(client, key, patched)
}

export function close(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  const atWork = undici().twins.get(dispatcher)
  if (!atWork?.size) return original.apply(dispatcher, args)
  return Promise.all(atWork.values()).then(() => original.apply(dispatcher, args))
}

export function destroy(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  for (const twin of undici().twins.get(dispatcher)?.keys() ?? [])
    twin.destroy(args[0] as Error).catch(ignore)
  return original.apply(dispatcher, args)
}

interface CreatedRequest extends Partial<Record<'onError' | 'onResponseError', (error: Error) => void>> {
  readonly method: string
  readonly origin: string
  readonly path: string
}

/** Every copy announces each request. One that came past no patch is from a copy that could not be found. */
export function stopIfUnseen({ request }: { request: CreatedRequest }): void {
  const { entering, clearances } = undici()
  if (entering) return void clearances.set(request, entering)
  const core = currentCore()
  if (!core) return
  const cause =
    'its undici client is from a bundled copy, and was made before any mock server was bound. Make the client later'
  const url = URL.parse(request.path, request.origin) ?? new URL(request.origin)
  if (!core.isClosed) core.fail({ method: request.method, url }, cause)
  const fail = request.onResponseError ?? request.onError
  fail?.call(request, new Error(`${request.method} ${url.origin}${url.pathname} cannot be judged: ${cause}.`))
}

export function noteSender({ request, socket }: { request: object; socket?: Socket }): void {
  if (socket) noteCaller(socket, undici().clearances.get(request)?.caller)
}

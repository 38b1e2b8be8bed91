import type { Socket } from 'node:net'
import type { Core } from '../../../traffic/binding.ts'
import { noteCaller } from '../in-process-servers.ts'
import type { Method } from '../patch.ts'
import { claim } from '../patch.ts'
import { bypassing, currentCore, shared } from '../routing.ts'
import type { Connector, Dispatch, Dispatcher, DispatchOptions } from './dispatcher.ts'
import { insideOf } from './dispatcher.ts'

/** Lets one request go from a pool down to a client's connection with no more judging. */
export interface Clearance {
  /** The scope of whoever made the request. */
  readonly caller: Core | undefined
  /** A client has taken the request in. Whatever else comes with its options is a redirect or a retry. */
  isSpent?: boolean
  /** Takes such a request, if the client is a twin's and cannot. */
  readonly dispatchNext?: Dispatch
}

const CLEARANCE = Symbol.for('expectwire.clearance')

const state = /* @__PURE__ */ shared('undici.clearances', () => ({
  /** The clearance of the request that a client is now taking in. */
  entering: undefined as Clearance | undefined,
  ofRequests: new WeakMap<object, Clearance>(),
}))

export function clearanceOf(options: DispatchOptions): Clearance | undefined {
  return Reflect.get(options, CLEARANCE)
}

export function withClearance(options: DispatchOptions, clearance: Clearance | undefined): DispatchOptions {
  return Object.assign({}, options, { [CLEARANCE]: clearance })
}

/** undici's own dispatch, for a request that needs no more judging. */
export function cleared(dispatcher: Dispatcher, original: Method, clearance: Clearance): Dispatch {
  return (options, handler) => {
    const { connectorKey } = insideOf(dispatcher)
    if (connectorKey) {
      clearance.isSpent = true
      letConnect(dispatcher, connectorKey)
    }
    const outer = state().entering
    state().entering = clearance
    try {
      return original.call(dispatcher, withClearance(options, clearance), handler)
    } finally {
      state().entering = outer
    }
  }
}

/** Only cleared requests make a client connect. It may do so later, and through a proxy's tunnel, which is a request. */
function letConnect(client: Dispatcher, connectorKey: symbol): void {
  if (!claim(client, 'connector')) return
  const connect: Connector = Reflect.get(client, connectorKey)
  const patched: Connector = (options, callback) =>
    bypassing((end) =>
      connect(options, (error, socket) => {
        end()
        callback(error, socket)
      }),
    )
  Reflect.set(client, connectorKey, patched)
}

interface CreatedRequest extends Partial<Record<'onError' | 'onResponseError', (error: Error) => void>> {
  readonly method: string
  readonly origin: string
  readonly path: string
}

/** Every copy announces each request. One that came past no patch is from a client that could not be reached. */
export function stopIfUnseen({ request }: { request: CreatedRequest }): void {
  const { entering, ofRequests } = state()
  if (entering) return void ofRequests.set(request, entering)
  const core = currentCore()
  if (!core) return
  const cause =
    'its undici client was made before any mock server was bound, and is out of reach. Make the client later'
  const url = URL.parse(request.path, request.origin) ?? new URL(request.origin)
  if (!core.isClosed) core.fail({ method: request.method, url }, cause)
  const fail = request.onResponseError ?? request.onError
  fail?.call(request, new Error(`${request.method} ${url.origin}${url.pathname} cannot be judged: ${cause}.`))
}

export function noteSender({ request, socket }: { request: object; socket?: Socket }): void {
  if (socket) noteCaller(socket, state().ofRequests.get(request)?.caller)
}

import { EventEmitter } from 'node:events'
import type { Socket } from 'node:net'
import { Server } from 'node:net'
import type { Core } from '../../traffic/binding.ts'
import type { Method } from './patch.ts'
import { patchMethod } from './patch.ts'
import { inScope, routing, scopedCore, shared } from './routing.ts'

// A server's handlers run in the async context in which it began to listen. They belong in that of the test that calls.

const REQUEST_EVENTS = new Set([
  'request',
  'checkContinue',
  'checkExpectation',
  'upgrade',
  'connect',
  'stream',
])

interface Caller {
  core: Core | undefined
}

const callers = /* @__PURE__ */ shared('callers', () => new Map<string, Caller>())

/** A Unix socket has no ports, so all such connections count as one. */
function connectionKey(clientPort: number | undefined, serverPort: number | undefined): string {
  return `${clientPort}>${serverPort}`
}

/** Notes whose request is about to go over a real connection. */
export function noteCaller(socket: Socket, core: Core | undefined): void {
  if (socket.connecting) return void socket.once('connect', () => noteCaller(socket, core))
  const key = connectionKey(socket.localPort, socket.remotePort)
  const known = callers().get(key)
  if (known) {
    known.core = core
    return
  }
  callers().set(key, { core })
  socket.once('close', () => callers().delete(key))
}

export function patchServers(): void {
  patchMethod('server.emit', Server.prototype, 'emit', emitForCaller)
}

function emitForCaller(server: Server, args: unknown[], emit: Method): unknown {
  const [event, request, response] = args
  if (!REQUEST_EVENTS.has(event as string)) return emit.apply(server, args)
  const incoming = Object(request) as { socket?: Socket; session?: { socket?: Socket } }
  const core = callerOf(incoming.socket ?? incoming.session?.socket)
  if (core === scopedCore()) return emit.apply(server, args)
  for (const emitter of [request, response]) if (emitter instanceof EventEmitter) keepInScope(emitter, core)
  return inScope(core, () => emit.apply(server, args))
}

function callerOf(socket: Socket | undefined): Core | undefined {
  const caller =
    socket && callers().size > 0 && callers().get(connectionKey(socket.remotePort, socket.localPort))
  if (caller) return caller.core
  // Another process has called, such as a browser or curl.
  const { processCores, scopedCores } = routing()
  const listener = scopedCore()
  if (listener && !listener.isClosed && !processCores.has(listener)) return listener
  return scopedCores.size === 1 ? scopedCores.keys().next().value : undefined
}

/** The events of a request's body come from its connection, and not from the handler. */
function keepInScope(emitter: EventEmitter, core: Core | undefined): void {
  const emit = emitter.emit.bind(emitter)
  emitter.emit = (event, ...args) => inScope(core, () => emit(event, ...args))
}

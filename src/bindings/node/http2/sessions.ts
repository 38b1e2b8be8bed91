import { AsyncLocalStorage } from 'node:async_hooks'
import { EventEmitter } from 'node:events'
import type {
  ClientHttp2Session,
  ClientHttp2Stream,
  IncomingHttpHeaders,
  ServerHttp2Stream,
} from 'node:http2'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import type { Answer } from '../../../traffic/call.ts'
import { noteCaller } from '../in-process-servers.ts'
import type { Method } from '../patch.ts'
import { claim, memberNamed, patchMethod, symbolNamed } from '../patch.ts'
import { coreOutsideTests } from '../refusals.ts'
import { currentCore, scopedCore, shared, takeTurn } from '../routing.ts'
import type { Route } from '../wire/exchange.ts'
import { MemorySocket } from '../wire/memory-socket.ts'
import { serveStream } from './http2-wire.ts'
import type { Dial } from './real-stream.ts'
import { RealSession } from './real-stream.ts'

/** The server's side of a session in memory. */
interface StandIn {
  readonly dial: Dial
  readonly real: RealSession
  /** Requests that the app has made, and whose frames are still to come. */
  readonly awaited: Map<ClientHttp2Stream, { route: Route; resume: <T>(run: () => T) => T }>
}

const http2 = () => builtin<typeof import('node:http2')>('node:http2')!
const state = /* @__PURE__ */ shared('http2', () => ({
  standIns: new WeakMap<object, StandIn>(),
  /** For a session that is really connected, the one in memory that takes its requests. */
  twins: new WeakMap<ClientHttp2Session, ClientHttp2Session>(),
}))

/** A session in memory may outlive its test, and then serves as a real one would. */
const PASSING = /* @__PURE__ */ coreOutsideTests(async () => ({ type: 'passthrough' }) as Answer)

export function standInOf(socket: object): StandIn | undefined {
  return state().standIns.get(socket)
}

/** Each request is routed as it is made, since one session may serve several tests. */
export function patchSessions(): void {
  // Node does not export the class. A sample whose socket never connects, and needs no wrapper, sets nothing up.
  const socket = Object.assign(new EventEmitter(), { connecting: true, _handle: { isStreamBase: true } })
  const sample = http2().connect('http://localhost', { createConnection: () => socket as never })
  const prototype: object = Object.getPrototypeOf(sample)
  patchMethod('http2.request', prototype, 'request', request)
  if (claim(prototype, 'encrypted')) showTls(prototype)
}

/** Node wraps a socket that has no handle. */
function wrappedSocketOf(session: ClientHttp2Session): object {
  return Object(Reflect.get(session.socket ?? {}, 'stream'))
}

/** The wrapper knows nothing of TLS, so the session would deny being encrypted. */
function showTls(prototype: object): void {
  const readers: Record<string, (session: ClientHttp2Session) => unknown> = {
    encrypted: () => true,
    alpnProtocol: () => 'h2',
    originSet: (session) => [new URL(originOf(session)).origin],
  }
  for (const [name, read] of Object.entries(readers)) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(this: ClientHttp2Session) {
        const socket = wrappedSocketOf(this)
        return standInOf(socket) && 'encrypted' in socket
          ? read(this)
          : Reflect.get(Object.getPrototypeOf(prototype), name, this)
      },
    })
  }
}

function originOf(session: ClientHttp2Session): string {
  return `${memberNamed<string>(session, 'protocol')}//${memberNamed<string>(session, 'authority')}`
}

function request(session: ClientHttp2Session, args: unknown[], original: Method): unknown {
  // undici's requests were judged before they came to its session.
  if (session.closed || session.destroyed || symbolNamed(session, 'client'))
    return original.apply(session, args)
  const standIn = standInOf(wrappedSocketOf(session))
  const core = currentCore()
  if (!standIn && core) return twinOf(session).request(...(args as []))
  if (!standIn) {
    noteCaller(session.socket, scopedCore())
    return original.apply(session, args)
  }

  const stream: ClientHttp2Stream = original.apply(session, args)
  const turn = takeTurn(core ?? PASSING, '')
  const route = { core: core ?? PASSING, turn, sendReal: standIn.real.send }
  standIn.awaited.set(stream, { route, resume: AsyncLocalStorage.snapshot() })
  stream.once('close', () => {
    standIn.awaited.delete(stream)
    turn.release()
  })
  return stream
}

function twinOf(session: ClientHttp2Session): ClientHttp2Session {
  const known = state().twins.get(session)
  if (known) return known
  const socket = new MemorySocket({ host: 'localhost', port: 0, isSecure: false })
  serveSession(socket, { session }).open()
  const twin = http2().connect(originOf(session), { createConnection: () => socket })
  state().twins.set(session, twin.on('error', ignore))
  session.once('close', () => twin.close())
  return twin
}

/** Answers HTTP/2 on `socket`. A request that passes goes over a connection from `dial`, or over the app's `session`. */
export function serveSession(
  socket: MemorySocket,
  way: { dial: Dial } | { session: ClientHttp2Session },
): MemorySocket {
  const real = new RealSession(way)
  const standIn: StandIn = { dial: () => real.dial(), real, awaited: new Map() }
  state().standIns.set(socket, standIn)
  socket.once('close', () => real.close())
  // Not before the first bytes, as the socket may only carry another that speaks TLS.
  socket.receive = (bytes, done) => {
    http2()
      .performServerHandshake(socket.serverEnd(), { maxSessionMemory: 4096, maxHeaderListPairs: 65_535 })
      .on('error', ignore)
      .on('stream', (stream, headers, flags) => onStream(standIn, stream, headers, flags))
    socket.receive(bytes, done)
  }
  socket.onEnd = () => socket.push(null)
  return socket
}

function onStream(
  { awaited }: StandIn,
  stream: ServerHttp2Stream,
  headers: IncomingHttpHeaders,
  flags: number,
): void {
  stream.on('error', ignore)
  for (const [client, { route, resume }] of awaited) {
    if (client.id !== stream.id) continue
    awaited.delete(client)
    return resume(() => serveStream(route, client, { stream, headers, flags }))
  }
  stream.close(http2().constants.NGHTTP2_REFUSED_STREAM)
}

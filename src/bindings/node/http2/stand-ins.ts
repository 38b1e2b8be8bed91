import { once } from 'node:events'
import type { ClientRequest, ClientRequestArgs } from 'node:http'
import type { Socket } from 'node:net'
import type { ConnectionOptions } from 'node:tls'
import { captureCallSite } from '../../../platform/call-site.ts'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import type { Method } from '../patch.ts'
import { patchMethod } from '../patch.ts'
import { currentCore, onRealNetwork } from '../routing.ts'
import type { Address } from '../wire/memory-socket.ts'
import { MemorySocket } from '../wire/memory-socket.ts'
import type { Dial } from './real-stream.ts'
import { serveSession, standInOf } from './sessions.ts'

// An HTTP/2 client connects before it has a request. It gets a stand-in, which connects for real only once a request
// is to be sent on. A connection counts as HTTP/2's by who asks for it, or by the protocol that it offers in TLS, and
// never by its bytes: all others are left alone.

const HTTP2_CONNECT = /connect \(node:internal\/http2\/core|grpc-js[\\/].*[\\/]transport\.[jt]s/
const GRPC_RESOLVER = /grpc-js[\\/].*[\\/]resolver-dns\.[jt]s/
const GRPC_PROXY = /grpc-js[\\/].*[\\/]http_proxy\.[jt]s/

/** Hosts for which a client has offered both versions of HTTP. It remembers our answer, which the real one may belie. */
const mayBeHttp1 = new Set<string>()

export function patchHttp2Connections(): void {
  for (const name of ['connect', 'createConnection'])
    patchMethod('net.connect', builtin('node:net')!, name, connectPlain)
  patchMethod('tls.connect', builtin('node:tls')!, 'connect', connectSecure)
  // gRPC looks a name up before it connects. It is given the name itself, which a real connection can still resolve.
  const dns = builtin<object>('node:dns/promises')!
  patchMethod('dns.lookup', dns, 'lookup', (self, args, lookup) =>
    isCalledBy(GRPC_RESOLVER) ? Promise.resolve([{ address: args[0], family: 4 }]) : lookup.apply(self, args),
  )
  patchMethod('dns.resolveTxt', dns, 'resolveTxt', (self, args, resolveTxt) =>
    isCalledBy(GRPC_RESOLVER) ? Promise.resolve([]) : resolveTxt.apply(self, args),
  )
}

/** Whether a request made now would be judged, and one of the nearest callers is in `file`. */
function isCalledBy(file: RegExp): boolean {
  if (!currentCore()) return false
  const { stackTraceLimit } = Error
  Error.stackTraceLimit = 8
  const { stack = '' } = captureCallSite(isCalledBy)
  Error.stackTraceLimit = stackTraceLimit
  return file.test(stack)
}

function connectPlain(self: unknown, args: unknown[], connect: Method): unknown {
  if (!isCalledBy(HTTP2_CONNECT)) return connect.apply(self, args)
  const { options, listener } = readArguments(args)
  const dial = () => opened(() => connect.call(self, options), 'connect')
  return standIn(addressOf(options, false), dial).once('connect', listener)
}

function connectSecure(self: unknown, args: unknown[], connect: Method): unknown {
  const { options, listener } = readArguments(args)
  const offered = Array.isArray(options.ALPNProtocols) ? (options.ALPNProtocols as unknown[]) : []
  const beneath = options.socket && standInOf(options.socket)
  if (!beneath && !(offered.includes('h2') && currentCore())) return connect.apply(self, args)
  const address = addressOf(options, true)
  const host = `${address.host}:${address.port}`
  if (offered.includes('http/1.1')) mayBeHttp1.add(host)
  const dial = async () => {
    const ALPNProtocols = mayBeHttp1.has(host) ? ['h2', 'http/1.1'] : offered
    const socket = beneath ? await beneath.dial() : options.socket
    return opened(() => connect.call(self, { ...options, ALPNProtocols, socket }), 'secureConnect')
  }
  return standIn(address, dial)
    .once('secureConnect', listener)
    .once('close', () => options.socket?.destroy())
}

/** gRPC asks its proxy for a tunnel by hand. The calls inside are the ones to judge, and the proxy need not exist. */
export function answerGrpcTunnel(request: ClientRequest, options: ClientRequestArgs): boolean {
  if (request.method !== 'CONNECT' || !isCalledBy(GRPC_PROXY)) return false
  const http = builtin<typeof import('node:http')>('node:http')!
  const dial = () =>
    onRealNetwork(async () => {
      const [response, socket] = await once(new http.ClientRequest(options).end(), 'connect')
      if (response.statusCode === 200) return socket as Socket
      socket.destroy()
      throw new Error(`The proxy refused a tunnel to ${request.path} with ${response.statusCode}.`)
    })
  const tunnel = standIn({ host: request.host, port: Number(options.port), isSecure: false }, dial)
  tunnel.once('ready', () => request.emit('connect', { statusCode: 200 }, tunnel, Buffer.alloc(0)))
  return true
}

function standIn(address: Address, dial: Dial): MemorySocket {
  return serveSession(new MemorySocket(address, 'h2'), { dial }).open()
}

function opened(connect: () => Socket, event: string): Promise<Socket> {
  return onRealNetwork(async () => {
    const socket = connect()
    await once(socket, event)
    return socket
  })
}

/** `net.connect` and `tls.connect` take a port and a host, or a path, before or in place of their options. */
function readArguments(args: unknown[]): { options: ConnectionOptions; listener: () => void } {
  const [first, second] = args
  const options: ConnectionOptions = {}
  if (typeof first !== 'object')
    Object.assign(options, Number(first) >= 0 ? { port: first } : { path: first })
  if (typeof second === 'string') options.host = second
  Object.assign(options, ...args.filter((argument) => typeof argument === 'object'))
  return {
    options,
    listener: (args.find((argument) => typeof argument === 'function') as () => void) ?? ignore,
  }
}

function addressOf({ host, servername, port }: ConnectionOptions, isSecure: boolean): Address {
  return { host: host ?? servername ?? 'localhost', port: Number(port ?? 0), isSecure }
}

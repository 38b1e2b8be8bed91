import type { ClientHttp2Session, OutgoingHttpHeaders } from 'node:http2'
import { Duplex } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import { builtin } from '../../../platform/node-runtime.ts'
import type { Method } from '../patch.ts'
import { patchMethod } from '../patch.ts'
import { stopUnlessPassing } from '../refusals.ts'
import { currentCore, shared } from '../routing.ts'

const addresses = /* @__PURE__ */ shared('bun.http2', () => new WeakMap<ClientHttp2Session, URL>())

/** Bun's `node:http2` cannot serve a session in memory, so a request that is not to pass is stopped. */
export function guardBunSessions(): void {
  const http2 = builtin<typeof import('node:http2')>('node:http2')!
  // Bun does not export the class.
  const socket = new Duplex({ read: ignore, write: (_bytes, _encoding, done) => done() })
  const sample = http2.connect('http://localhost', { createConnection: () => socket })
  sample.on('error', ignore).destroy()
  patchMethod('bun.http2.request', Object.getPrototypeOf(sample), 'request', request)
  patchMethod('bun.http2.connect', sample.constructor, 'connect', connect)
}

function connect(self: unknown, args: unknown[], original: Method): unknown {
  const session: ClientHttp2Session = original.apply(self, args)
  const address = URL.parse(String(args[0]))
  if (address) addresses().set(session, address)
  return session
}

function request(session: ClientHttp2Session, args: unknown[], original: Method): unknown {
  const core = currentCore()
  if (core && !session.closed && !session.destroyed) {
    const headers = Object(args[0]) as OutgoingHttpHeaders
    const head = { method: String(headers[':method'] ?? 'GET'), url: urlOf(session, headers) }
    const cause = 'node:http2 cannot be answered in Bun. Run this test in Node, or put its URL in passthrough'
    const message = stopUnlessPassing(core, head, cause)
    if (message) throw new Error(message)
  }
  return original.apply(session, args)
}

function urlOf(session: ClientHttp2Session, headers: OutgoingHttpHeaders): URL {
  const { protocol, host } = addresses().get(session) ?? addressOfEarlier(session)
  return new URL(`${protocol}//${String(headers[':authority'] ?? host)}${String(headers[':path'] ?? '/')}`)
}

/** A session from before the patch keeps its URL private. */
function addressOfEarlier({ socket, encrypted }: ClientHttp2Session): URL {
  const { remoteAddress = 'localhost', remotePort = '' } = socket
  const host = remoteAddress.includes(':') ? `[${remoteAddress}]` : remoteAddress
  return new URL(`${encrypted ? 'https' : 'http'}://${host}:${remotePort}`)
}

import type { IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import type { WebSocket as WsSocket } from 'ws'
import { ignore } from '../../../platform/maybe-async.ts'
import { outerGlobal } from '../../../platform/node-runtime.ts'
import { headerOf } from '../../../responses/reply.ts'
import type { Core } from '../../../traffic/binding.ts'
import type { Answer } from '../../../traffic/call.ts'
import type { AppEnd, Closing } from '../../../traffic/socket.ts'
import { PROTOCOL_HEADER } from '../../../traffic/socket.ts'

export type Acceptance = Extract<Answer, { type: 'response' }>

interface Link {
  readonly core: Core
  readonly request: Pick<IncomingMessage, 'method' | 'headers'>
  readonly socket: Duplex
  /** Runs `close`, which tells the app that its socket was cut off. */
  readonly cutOff: (close: () => void) => void
}

/** On first use. Node itself loads it, so that no runner's mock of `ws` and no simulated DOM stands in its way. */
function loadWs(): typeof import('ws') {
  return outerGlobal.process.getBuiltinModule('node:module').createRequire(import.meta.url)('ws')
}

export function isHandshake(method: string | undefined, upgrade: string | undefined): boolean {
  return method === 'GET' && upgrade?.toLowerCase() === 'websocket'
}

/** The list as a browser writes it, since the ws package leaves the spaces out. */
export function normalizeProtocols(headers: Headers): void {
  const offered = headers.get(PROTOCOL_HEADER)
  if (offered) headers.set(PROTOCOL_HEADER, offered.replace(/\s*,\s*/g, ', '))
}

/** Completes a handshake that the server has accepted, and has the ws package speak the protocol on its connection. */
export function acceptFramed({ accept, reply, entry }: Acceptance, link: Link): void {
  const fail = ({ message }: Error) => {
    if (!link.core.isClosed) link.core.fail(entry, `its client broke the WebSocket protocol: ${message}`)
  }
  // Size is for limits.bodyBytes to judge. Compression would make a message arrive after later requests.
  const upgrader = new (loadWs().WebSocketServer)({
    noServer: true,
    clientTracking: false,
    maxPayload: 0,
    perMessageDeflate: false,
    handleProtocols: () => headerOf(reply.headers, PROTOCOL_HEADER) ?? false,
  })
  let peer: WsSocket | undefined
  upgrader.on('wsClientError', fail)
  upgrader.handleUpgrade(link.request as IncomingMessage, link.socket, Buffer.alloc(0), (made) => {
    peer = made
  })
  if (!peer) {
    link.socket.destroy()
    return accept!({ send: ignore, drained: async () => {}, close: ignore }).closed({
      code: 1006,
      reason: '',
    })
  }
  const server = accept!(appEndOf(peer, link))
  peer
    .on('message', (data: Buffer, isBinary) =>
      server.receive(isBinary ? new Uint8Array(data) : data.toString()),
    )
    .on('close', (code, reason) => server.closed({ code, reason: reason.toString() }))
    .on('error', fail)
}

function appEndOf(peer: WsSocket, { socket, cutOff }: Link): AppEnd {
  let written: Promise<unknown> = Promise.resolve()
  function close({ code, reason }: Closing): void {
    if (code === 1006) socket.end()
    else peer.close(code === 1005 ? undefined : code, reason)
  }
  return {
    send(message) {
      written = new Promise((resolve) => peer.send(message, resolve))
    },
    // A real connection takes writes for as long as it has room, with no turn of the event loop.
    drained: () => written.then(() => new Promise((resolve) => setImmediate(resolve))),
    close: (closing) => (closing.isCutOff ? cutOff(() => close(closing)) : close(closing)),
  }
}

import type { Core } from '../../traffic/binding.ts'
import type { IncomingRequest } from '../../traffic/call.ts'
import { connectPageSocket } from '../web-socket/page-sockets.ts'
import { routeSockets } from '../web-socket/route-sockets.ts'

let holder: Core | undefined
let routed: unknown

/**
 * Gives `core` the sockets that it declares, ahead of MSW's own interceptor, which keeps the rest. Returns the
 * undoing. The class stays, to refuse an app that reconnects.
 */
export function holdDeclaredSockets(core: Core): () => void {
  holder = core
  if (routed !== globalThis.WebSocket) {
    routeSockets(globalThis, (opening, app) => {
      const held = holder
      const judge = held && {
        core: held,
        judgesAll: false,
        serve: (handshake: IncomingRequest) => held.serve(handshake),
      }
      return connectPageSocket(judge, opening, app)
    })
    routed = globalThis.WebSocket
  }
  return () => {
    if (holder === core) holder = undefined
  }
}

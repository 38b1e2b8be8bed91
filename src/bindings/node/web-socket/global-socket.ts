import { ignore } from '../../../platform/maybe-async.ts'
import { outerGlobal } from '../../../platform/node-runtime.ts'
import { handshakeOf, serveSocket } from '../../web-socket/serve-socket.ts'
import type { SocketRoute } from '../../web-socket/socket-route.ts'
import { standInClass } from '../../web-socket/stand-in-class.ts'
import { standIn } from '../../web-socket/stand-in.ts'
import { replaceGlobal } from '../patch.ts'
import { currentCore } from '../routing.ts'
import { leaveBehind } from './left-behind.ts'

// Taken now, as a test may fake them later.
const defer = setImmediate
const nextTick = outerGlobal.process.nextTick.bind(outerGlobal.process)
const SETTLED = Promise.resolve()

/** After this many events in a row, timers and I/O get a turn. */
const BURST = 100
let events = 0

const route: SocketRoute = {
  connect(opening, app) {
    const core = currentCore()
    const head = handshakeOf(opening)
    // In Node, undici has the rest, and its handshake is judged there. Bun and Deno have nothing beneath.
    const isResource = !process.versions.bun && !process.versions.deno
    if (!core || core.letsPass({ ...head, isResource }) || (isResource && !core.settings.passthrough))
      return undefined
    return serveSocket((rest) => core.serve({ ...head, ...rest }), app)
  },
  later(task) {
    // A tick that a promise's callback asks for comes after all other such callbacks.
    if (++events % BURST === 0) defer(task)
    else void SETTLED.then(() => nextTick(task))
  },
  leaveBehind: (_url, tell) => leaveBehind(tell),
}

/** A declared socket of the global `WebSocket` goes straight to the server, with no frames to write and parse. Returns the undoing. */
export function patchGlobalSocket(): () => void {
  // A simulated DOM's class is built on undici or the ws package.
  if (typeof document === 'object' || typeof WebSocket !== 'function') return ignore
  return replaceGlobal('WebSocket', standInClass(globalThis, route, standIn))
}

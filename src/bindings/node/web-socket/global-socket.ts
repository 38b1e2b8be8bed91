import { ignore } from '../../../platform/maybe-async.ts'
import { outerGlobal } from '../../../platform/node-runtime.ts'
import { handshakeOf, serveSocket } from '../../web-socket/serve-socket.ts'
import type { SocketRoute } from '../../web-socket/socket-route.ts'
import { standInClass } from '../../web-socket/stand-in-class.ts'
import { standIn } from '../../web-socket/stand-in.ts'
import { withoutBunOptions } from '../bun/web-sockets.ts'
import { cookiesOfJsdom } from '../dom/cookies.ts'
import { replaceGlobal } from '../patch.ts'
import { nextTick } from '../real-tick.ts'
import { currentCore } from '../routing.ts'
import { leaveBehind } from './left-behind.ts'

const SETTLED = Promise.resolve()

/** After this many events in a row, timers and I/O get a turn. */
const BURST = 100
let events = 0

const isInDom = () => typeof document === 'object'

/** From version 28, jsdom's class is built on undici's, which throws on the `Event` that Vitest puts in place of Node's. */
function hasBrokenJsdomClass(): boolean {
  return globalThis === outerGlobal && Number(/jsdom\/(\d+)/.exec(navigator.userAgent)?.[1]) >= 28
}

const route: SocketRoute = {
  connect(opening, app) {
    const core = currentCore()
    if (!core) return undefined
    const head = handshakeOf(opening, globalThis.location?.origin)
    const cookie = isInDom() && cookiesOfJsdom(head.url)
    if (cookie) head.headers.set('cookie', cookie)
    // In Node, undici has the rest, and its handshake is judged there. Bun has nothing beneath.
    const isResource = !process.versions.bun && !isInDom()
    if (core.letsPass({ ...head, isResource }) || (isResource && !core.settings.passthrough)) return undefined
    return serveSocket((rest) => core.serve({ ...head, ...rest }), app)
  },
  later(task) {
    // A tick that a promise's callback asks for comes after all other such callbacks.
    if (++events % BURST === 0) setImmediate(task)
    else void SETTLED.then(() => nextTick(task))
  },
  leaveBehind: (_url, tell) => leaveBehind(tell),
}

/** A declared socket of the global `WebSocket` goes straight to the server, with no frames to write and parse. Returns the undoing. */
export function patchGlobalSocket(): () => void {
  // Any other simulated DOM's class is judged beneath, in undici or the ws package.
  if (typeof WebSocket !== 'function' || (isInDom() && !hasBrokenJsdomClass())) return ignore
  const StandIn = standInClass(globalThis, route, standIn)
  return replaceGlobal('WebSocket', process.versions.bun ? withoutBunOptions(StandIn) : StandIn)
}

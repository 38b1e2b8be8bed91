import type { PageRoute } from '../web-socket/page-route.ts'
import { handshakeOf } from '../web-socket/serve-socket.ts'
import type { Tenancy } from './tenancy.ts'

const CAUSE =
  "the app took the WebSocket class before expectwire was imported, so its socket could only be closed. Add the Vite plugin, or import expectwire's entry before the app"

/** A module may keep the browser's own class as it loads, as Socket.IO's does. Its socket shows when it gets a listener. */
export function guardKeptSocketClass(route: PageRoute, tenancy: Tenancy): void {
  const SEEN = Symbol.for('expectwire.standIn')
  const { prototype } = WebSocket

  function check(socket: WebSocket): void {
    const { core } = tenancy
    if (!core || Object.hasOwn(socket, SEEN) || socket.readyState !== WebSocket.CONNECTING) return
    const opening = { url: socket.url, protocols: [] }
    const head = handshakeOf(opening)
    if (route.isTools(opening) || core.letsPass({ ...head, isResource: !core.settings.isAirtight })) return
    socket.close()
    core.fail(head, CAUSE)
  }

  function checked(original: Function): any {
    return function (this: WebSocket, ...args: unknown[]) {
      check(this)
      return original.apply(this, args)
    }
  }

  // oxlint-disable-next-line typescript/unbound-method
  prototype.addEventListener = checked(prototype.addEventListener)
  for (const name of ['onopen', 'onmessage']) {
    const descriptor: { set?: Function } | undefined = Object.getOwnPropertyDescriptor(prototype, name)
    if (descriptor?.set) Object.defineProperty(prototype, name, { set: checked(descriptor.set) })
  }
}

import { declaredSoFar } from '../../expectations/declared-so-far.ts'
import type { Connect, PageOpening, PageRoute } from './page-route.ts'
import { pageRoute } from './page-route.ts'
import type { AskServer } from './remote-socket.ts'
import { remoteSocket } from './remote-socket.ts'
import { standInClass } from './stand-in-class.ts'
import { standIn } from './stand-in.ts'

/** Gives `connect` the sockets of a realm that the server's can reach into. */
export function routeSockets(realm: typeof globalThis, connect: Connect): PageRoute | undefined {
  if (!realm.WebSocket) return undefined
  const route = pageRoute(realm, connect, declaredSoFar)
  // MSW makes the global read-only.
  Object.defineProperty(realm, 'WebSocket', {
    value: standInClass(realm, route, standIn),
    writable: true,
  })
  return route
}

/** The source of a function that does so in any other realm. It takes an `AskServer`, and a listener for tools' sockets. */
export function remoteSocketsSource(): string {
  const parts = [standInClass, standIn, pageRoute, remoteSocket].map(String).join()
  return `((...given) => (${String(routeRemoteSockets)})(${parts}, ...given))`
}

function routeRemoteSockets(
  makeClass: typeof standInClass,
  start: typeof standIn,
  makeRoute: typeof pageRoute,
  makeEnd: typeof remoteSocket,
  ask: AskServer<PageOpening>,
  onToolsSocket?: (url: string) => void,
): void {
  if (!globalThis.WebSocket) return
  const connect: Connect = (opening, app) => makeEnd(ask, opening, app, opening.reconnect ? 'close' : 'pass')
  globalThis.WebSocket = makeClass(
    globalThis,
    makeRoute(globalThis, connect, undefined, onToolsSocket),
    start,
  )
}

import type { Opening, SocketRoute } from './socket-route.ts'
import type { Members, standIn } from './stand-in.ts'

/**
 * A `WebSocket` class whose instances talk to `route` in place of a connection. They are instances of the real class,
 * whose members answer for them, so subclasses and spies work. Sent to pages and workers as text.
 */
export function standInClass(
  realm: typeof globalThis,
  route: SocketRoute,
  start: typeof standIn,
): typeof WebSocket {
  const STAND_IN = Symbol.for('expectwire.standIn')
  const Native = realm.WebSocket
  const { prototype } = Native

  for (const name of STAND_IN in prototype ? [] : Object.keys(prototype)) {
    const { get, set, value } = Object.getOwnPropertyDescriptor(prototype, name) as Members
    const members: Members = {
      get(this: any) {
        return this[STAND_IN] ? this[STAND_IN][name] : get.call(this)
      },
      set(this: any, given: unknown) {
        if (this[STAND_IN]) this[STAND_IN].set(name, given)
        else set.call(this, given)
      },
      value(this: any, ...args: unknown[]) {
        return (this[STAND_IN]?.[name] ?? value).apply(this, args)
      },
    }
    if (get) Object.defineProperty(prototype, name, { get: members.get, set: set && members.set })
    else if (typeof value === 'function') Object.defineProperty(prototype, name, { value: members.value })
  }
  Object.defineProperty(prototype, STAND_IN, { value: undefined })

  /** Undefined for arguments that the platform refuses, which it does before it connects, or that only it knows. */
  function openingOf(address: unknown, offered: any = []): Opening | undefined {
    const url = URL.parse(String(address), realm.document?.baseURI ?? realm.location?.href)?.href.replace(
      /^http/,
      'ws',
    )
    if (!url || !/^wss?:[^#]*$/.test(url) || (typeof offered === 'object' && !offered?.[Symbol.iterator]))
      return undefined
    const protocols = typeof offered === 'object' ? Array.from(offered, String) : [String(offered)]
    const areValid = protocols.every(
      (name, index) => /^[\w!#$%&'*+.^`|~-]+$/.test(name) && protocols.indexOf(name) === index,
    )
    return areValid ? { url, protocols } : undefined
  }

  return new Proxy(Native, {
    construct(_, args: [unknown, unknown], newTarget) {
      const opening = args.length > 0 ? openingOf(...args) : undefined
      const socket: EventTarget = Reflect.construct(realm.EventTarget, [], newTarget)
      const members =
        opening && start(realm, route, socket, opening, () => new Native(opening.url, [...opening.protocols]))
      return members
        ? Object.defineProperty(socket, STAND_IN, { value: members })
        : Reflect.construct(Native, args, newTarget)
    },
  })
}

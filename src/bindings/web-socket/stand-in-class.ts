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

  if (!(prototype instanceof realm.EventTarget)) return Native

  const descriptors: PropertyDescriptorMap = {}
  for (const name of [
    'url',
    'readyState',
    'protocol',
    'extensions',
    'bufferedAmount',
    'binaryType',
    'onopen',
    'onmessage',
    'onerror',
    'onclose',
    'send',
    'close',
  ]) {
    const original: Members = Object.getOwnPropertyDescriptor(prototype, name) ?? {}
    const members: Members = {
      get(this: any) {
        return this[STAND_IN] ? this[STAND_IN][name] : original.get.call(this)
      },
      set(this: any, given: unknown) {
        if (this[STAND_IN]) this[STAND_IN].set(name, given)
        else original.set.call(this, given)
      },
      value(this: any, ...args: unknown[]) {
        return (this[STAND_IN]?.[name] ?? original.value).apply(this, args)
      },
    }
    const accessor = { get: members.get, set: /^(on|binaryType)/.test(name) ? members.set : undefined }
    descriptors[name] = /^(send|close)$/.test(name) ? { value: members.value, writable: true } : accessor
    descriptors[name].configurable = true
  }
  // Another tool's mock may keep its state in fields. Each stand-in then has members of its own.
  const isPlatforms = Object.hasOwn(prototype, 'readyState')
  if (isPlatforms && !(STAND_IN in prototype))
    Object.defineProperties(prototype, { ...descriptors, [STAND_IN]: {} })

  // An older jsdom has no URL.parse().
  function resolve(address: unknown): string | undefined {
    try {
      return new realm.URL(String(address), realm.document?.baseURI ?? realm.location?.href).href
    } catch {
      return undefined
    }
  }

  /** Undefined for arguments that the platform refuses, which it does before it connects, or that only it knows. */
  function openingOf(address: unknown, offered: any = []): Opening | undefined {
    const url = resolve(address)?.replace(/^http/, 'ws') ?? ''
    if (!/^wss?:[^#]*$/.test(url) || (typeof offered === 'object' && !offered?.[Symbol.iterator]))
      return undefined
    const protocols = typeof offered === 'object' ? Array.from(offered, String) : [String(offered)]
    const areValid = protocols.every(
      (name, index) => /^[\w!#$%&'*+.^`|~-]+$/.test(name) && protocols.indexOf(name) === index,
    )
    return areValid ? { url, protocols } : undefined
  }

  /** Marked, to tell it from a socket whose class was taken before this one was in place. */
  function nativeSocket(args: unknown[], newTarget: Function = Native): WebSocket {
    return Object.defineProperty(Reflect.construct(Native, args, newTarget), STAND_IN, {})
  }

  return new Proxy(Native, {
    construct(_, args: [unknown, unknown], newTarget) {
      const opening = args.length > 0 ? openingOf(...args) : undefined
      const socket: EventTarget = Reflect.construct(realm.EventTarget, [], newTarget)
      const members =
        opening && start(realm, route, socket, opening, () => nativeSocket([opening.url, opening.protocols]))
      if (!members) return nativeSocket(args, newTarget)
      if (!isPlatforms) Object.defineProperties(socket, descriptors)
      return Object.defineProperty(socket, STAND_IN, { value: members })
    },
  })
}

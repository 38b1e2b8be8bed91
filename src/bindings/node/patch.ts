import { subscribe } from 'node:diagnostics_channel'
import { shared } from './routing.ts'

// Patches stay for the life of the process, because what a test left behind may call at any time. Each does nothing
// when no server is to judge. It runs the code of the latest copy of this package to bind, since an earlier copy may
// belong to a Jest sandbox that is gone.

export type Method = (this: any, ...args: any[]) => any
type Handler = (self: any, args: any[], original: Method) => unknown

const patches = /* @__PURE__ */ shared('patches', () => ({
  handlers: new Map<string, Method>(),
  targets: new WeakMap<object, Set<PropertyKey>>(),
}))

/** Makes `handler` the one of that name, and returns a function that calls whichever is the latest. */
export function latest<Handle extends Method>(name: string, handler: Handle): Handle {
  const { handlers } = patches()
  handlers.set(name, handler)
  return ((...args) => handlers.get(name)!(...args)) as Handle
}

/** True the first time only. */
export function claim(target: object, key: PropertyKey): boolean {
  const { targets } = patches()
  const keys = targets.get(target) ?? new Set()
  if (keys.has(key)) return false
  targets.set(target, keys.add(key))
  return true
}

export function patchMethod(name: string, target: object, key: PropertyKey, handler: Handler): void {
  const handle = latest(name, handler)
  if (!claim(target, key)) return
  const original: Method = Object.hasOwn(target, key) ? Reflect.get(target, key) : inherited(target, key)
  Reflect.set(target, key, function patched(this: unknown, ...args: unknown[]) {
    return handle(this, args, original)
  })
}

/** Looked up at each call, as `node:domain` may yet replace it. */
function inherited(target: object, key: PropertyKey): Method {
  return function (...args) {
    return Object.getPrototypeOf(target)[key].apply(this, args)
  }
}

export function listenTo<Message>(channel: string, listener: (message: Message) => void): void {
  const handle = latest(channel, listener)
  if (claim(patches(), channel)) subscribe(channel, handle as (message: unknown) => void)
}

/** The key of a member that another package keeps under a symbol of its own. */
export function symbolNamed(target: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(target).find((symbol) => symbol.description === description)
}

export function memberNamed<Member>(target: object, description: string): Member | undefined {
  const key = symbolNamed(target, description)
  return key && (Reflect.get(target, key) as Member)
}

/** Also where another tool has made the global read-only. Returns what puts the old one back. */
export function replaceGlobal(name: string, value: unknown): () => void {
  const found = Object.getOwnPropertyDescriptor(globalThis, name)
  const enumerable = found?.enumerable ?? true
  Object.defineProperty(globalThis, name, {
    value,
    writable: true,
    enumerable,
    configurable: found?.configurable ?? true,
  })
  return () => {
    // If something has wrapped ours since, ours stays in its chain and passes requests on.
    if (Reflect.get(globalThis, name) !== value) return
    if (found) Object.defineProperty(globalThis, name, found)
    else Reflect.deleteProperty(globalThis, name)
  }
}

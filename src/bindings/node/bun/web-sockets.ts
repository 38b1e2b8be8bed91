import { builtin } from '../../../platform/node-runtime.ts'
import { handshakeOf } from '../../web-socket/serve-socket.ts'
import { claim, latest } from '../patch.ts'
import { currentCore } from '../routing.ts'
import type { Exports } from './own-packages.ts'
import { bunsOwn } from './own-packages.ts'

// Bun's own ws and undici open its native sockets, past the global.

export function guardBunSockets(): void {
  const load = builtin<typeof import('node:module')>('node:module')!.createRequire(process.execPath)
  const stop = latest('bun.WebSocket', stopUnlessPassing)
  const replacements: Record<string, (own: Exports) => Exports> = {
    undici(own) {
      own.WebSocket = new Proxy(own.WebSocket, {
        construct: (_, args, newTarget) => Reflect.construct(WebSocket, args, newTarget),
      })
      return own
    },
    // No proxy, whose members an import would not get.
    ws(own) {
      const Class = own as FunctionConstructor
      function Guarded(...args: unknown[]) {
        stop(args[0], "Bun's own ws package")
        return Reflect.construct(Class, args, new.target)
      }
      Object.setPrototypeOf(Guarded, Class)
      return Object.assign(Guarded, own, { prototype: Class.prototype, default: Guarded, WebSocket: Guarded })
    },
  }
  for (const [name, replace] of Object.entries(replacements)) {
    const own = bunsOwn(name)
    // A test's own mock of the package stays.
    if (!own?.WebSocket || load(name).WebSocket !== own.WebSocket || !claim(own, 'WebSocket')) continue
    const exports = replace(own)
    // Only this reaches the bindings that were imported already.
    bunsOwn('bun:test')!.mock.module(name, () => exports)
  }
}

/** Bun's class takes options in place of subprotocols, which only its native socket knows. */
export function withoutBunOptions(Class: typeof WebSocket): typeof WebSocket {
  return new Proxy(Class, {
    construct(_, args, newTarget) {
      if (typeof args[1] === 'object' && !Array.isArray(args[1])) stopUnlessPassing(args[0], "Bun's options")
      return Reflect.construct(Class, args, newTarget)
    },
  })
}

function stopUnlessPassing(address: unknown, way: string): void {
  const core = currentCore()
  const url = URL.parse(String(address))?.href
  const head = url && handshakeOf({ url, protocols: [] })
  if (!core || !head || core.letsPass(head)) return
  const cause = `it was opened with ${way}, which cannot be judged. Use the global WebSocket with no options, or passthrough`
  core.fail(head, cause)
  throw new Error(`The WebSocket was stopped: ${cause}.`)
}

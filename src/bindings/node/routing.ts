import { AsyncLocalStorage } from 'node:async_hooks'
import type { Core } from '../../traffic/binding.ts'

interface Routing {
  /** The server of the enclosing `intercept()`, or `'real'` inside a request that is meant for the network. */
  readonly scope: AsyncLocalStorage<Core | 'real'>
  processCore: Core | undefined
  /** How many bindings need the patches. */
  users: number
  removePatches: (() => void) | undefined
}

// On the global object, because two copies of this package would otherwise both answer one request.
const KEY = Symbol.for('expectwire.nodeRouting')

export function routing(): Routing {
  return ((globalThis as { [KEY]?: Routing })[KEY] ??= {
    scope: new AsyncLocalStorage(),
    processCore: undefined,
    users: 0,
    removePatches: undefined,
  })
}

/** The server that judges a request made now. Undefined sends it to the real network. */
export function currentCore(): Core | undefined {
  const { scope, processCore } = routing()
  const scoped = scope.getStore()
  return scoped === 'real' ? undefined : (scoped ?? processCore)
}

export function onRealNetwork<T>(send: () => T): T {
  return routing().scope.run('real', send)
}

export function inScope<T>(core: Core, run: () => T): T {
  return routing().scope.run(core, run)
}

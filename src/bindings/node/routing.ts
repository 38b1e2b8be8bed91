import { AsyncLocalStorage } from 'node:async_hooks'
import { builtin } from '../../platform/node-runtime.ts'
import type { Core, Turn } from '../../traffic/binding.ts'
import type { Leftover, Test, Tracer } from './leftovers.ts'
import { LEFT_BEHIND, onlyIfNamed } from './refusals.ts'

/** What the async context says of a request that is made in it. */
export interface Scope {
  /** The server of the enclosing `intercept()` or test. */
  readonly core: Core | undefined
  /** True while a request that was judged to pass is on its way out. */
  isBypassing?: boolean
  /** The turn of an XHR whose own request is still to come. */
  heldTurn?: { readonly method: string; readonly turn: Turn } | undefined
}

interface Routing {
  readonly scope: AsyncLocalStorage<Scope | undefined>
  processCore: Core | undefined
  /** Every server that holds the process, or once did. */
  readonly processCores: WeakMap<Core, Test>
  /** The running calls of `intercept()`, each with what refuses requests from outside it, if it is airtight. */
  readonly scopedCores: Map<Core, Core | undefined>
  /** Refuses requests between airtight tests. */
  gapCore: Core | undefined
  tracer: Tracer | undefined
  /** Set while the running code stems from a WebSocket's cutting off. */
  amendCore?: ((core: Core) => Core) | undefined
}

/**
 * State that all copies of this package share. It lives on one of Node's modules, as the patches do: Jest gives
 * each test file globals and a copy of its own, but the same `node:events`. Returns the state's getter.
 */
export function shared<State>(name: string, create: () => State): () => State {
  let state: State | undefined
  return () => {
    if (state) return state
    const holder = builtin<Record<symbol, State | undefined>>('node:events')!
    const key = Symbol.for(`expectwire.${name}`)
    if (!holder[key]) Object.defineProperty(holder, key, { value: create() })
    state = holder[key]!
    return state
  }
}

export const routing = /* @__PURE__ */ shared<Routing>('routing', () => ({
  scope: new AsyncLocalStorage(),
  processCore: undefined,
  processCores: new WeakMap(),
  scopedCores: new Map(),
  gapCore: undefined,
  tracer: undefined,
}))

/** The server that judges a request made now. Undefined sends it to the real network. */
export function currentCore(): Core | undefined {
  const state = routing()
  const core = coreByContext(state)
  return core && state.amendCore ? state.amendCore(core) : core
}

function coreByContext(state: Routing): Core | undefined {
  const scope = state.scope.getStore()
  if (scope?.isBypassing) return undefined
  const scoped = scope?.core
  if (scoped && !state.processCores.has(scoped)) return scoped

  const running = state.processCore
  const leftover = state.tracer ? state.tracer.leftover() : leftoverInBun(scoped)
  if (!running) return leftover || scoped ? LEFT_BEHIND : outsideCore(state)
  if (leftover === 'own') return LEFT_BEHIND
  if (leftover !== 'repeating') return running
  // An interval may be a poller that its test forgot, or a part of the app that serves every test.
  return running.settings.isAirtight ? LEFT_BEHIND : onlyIfNamed(running)
}

/** Bun has no tracer. There a test's context outlives it, in its timers and in a server that it started alike. */
function leftoverInBun(scoped: Core | undefined): Leftover | undefined {
  return scoped?.isClosed ? 'repeating' : undefined
}

function outsideCore({ scopedCores, gapCore }: Routing): Core | undefined {
  for (const outside of scopedCores.values()) if (outside) return outside
  return gapCore
}

/** The server of the enclosing scope, whether or not it is the one to judge. */
export function scopedCore(): Core | undefined {
  return routing().scope.getStore()?.core
}

export function inScope<T>(core: Core | undefined, run: () => T): T {
  return routing().scope.run({ core }, run)
}

/**
 * Lets `send` reach the real network until it calls `end`. A connection outlives that, and keeps the async
 * context that opened it, so without an end the app's listeners on it would go unjudged.
 */
export function bypassing<T>(send: (end: () => void) => T): T {
  const scope: Scope = { core: scopedCore(), isBypassing: true }
  return routing().scope.run(scope, send, () => {
    scope.isBypassing = false
  })
}

export function onRealNetwork<T>(send: () => T | PromiseLike<T>): Promise<T> {
  return bypassing(async (end) => {
    try {
      return await send()
    } finally {
      end()
    }
  })
}

/** Holds a request's place in the order, from the moment that the app made it. */
export function takeTurn(core: Core, method: string): Turn {
  const scope = routing().scope.getStore()
  if (scope?.heldTurn?.method !== method) return core.reserveTurn(core.settings.limits.waitMs)
  const { turn } = scope.heldTurn
  scope.heldTurn = undefined
  return turn
}

/** Where a runner's hook can give its async context to the test that follows, as Bun's can. */
export function enterScope(core: Core | undefined): void {
  routing().scope.enterWith({ core })
}

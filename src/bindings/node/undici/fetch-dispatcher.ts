import { outerGlobal } from '../../../platform/node-runtime.ts'
import { memberNamed } from '../patch.ts'

const GLOBAL_KEYS = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`))

/** Asked at each call of `fetch`, and so remembered. */
const retryingOrTimed = new WeakMap<object, boolean>()

export function globalDispatchers(realm: object): object[] {
  return GLOBAL_KEYS.map((key) => Reflect.get(realm, key)).filter(Boolean)
}

/**
 * Whether the dispatcher of a `fetch` call does more than connect, so that the request has to go through it. The
 * global one's interceptors do not count: `dns` is a usual one there, and would look a mocked host up for real.
 */
export function shapesRequests(given: object | undefined): boolean {
  if (given) return isComposed(given) || retriesOrTimes(given)
  return GLOBAL_KEYS.some((key) => {
    const dispatcher: object | undefined = Reflect.get(outerGlobal, key)
    return dispatcher !== undefined && retriesOrTimes(dispatcher) && !isComposed(dispatcher)
  })
}

function isComposed(dispatcher: object): boolean {
  // Since undici 7 it is a proxy, with a method of its own.
  const isProxy = outerGlobal.process.getBuiltinModule('node:util').types.isProxy(dispatcher)
  return isProxy || dispatcher.constructor?.name === 'ComposedDispatcher'
}

function retriesOrTimes(dispatcher: object): boolean {
  const known = retryingOrTimed.get(dispatcher)
  if (known !== undefined) return known
  const options = memberNamed<Record<string, unknown>>(dispatcher, 'options')
  const isTimed = Boolean(options?.headersTimeout || options?.bodyTimeout)
  const isShaping = isTimed || dispatcher.constructor?.name === 'RetryAgent'
  retryingOrTimed.set(dispatcher, isShaping)
  return isShaping
}

import { EventEmitter } from 'node:events'
import { outerGlobal } from '../../../platform/node-runtime.ts'
import type { Method } from '../patch.ts'
import { claim, latest, listenTo, memberNamed, patchMethod, symbolNamed } from '../patch.ts'
import { noteSender, stopIfUnseen } from './clearances.ts'
import { dispatch } from './dispatch.ts'
import type { Dispatcher } from './dispatcher.ts'
import { globalDispatchers } from './fetch-dispatcher.ts'
import { close, destroy } from './twins.ts'

const HANDLERS = { dispatch, close, destroy }

/** Up to undici 6, which is Node 22's, a dispatcher keeps its method here from its first request on, patched or not. */
const KEPT_DISPATCH = 'Intercepted Dispatch'

type Factory = (origin: string, options: object) => object

/**
 * Patches the pools and clients of every copy of undici: Node's own, the app's, jsdom's. Each request comes to one of
 * them in call order and under its target's URL, whatever agents, proxies and interceptors stand before it.
 */
export function patchUndici(): void {
  // Every dispatcher is an EventEmitter, so none is made unseen from now on.
  patchMethod('EventEmitter.init', EventEmitter, 'init', (emitter: Partial<Dispatcher>, args, init) => {
    if (typeof emitter.dispatch === 'function') patchClassOf(emitter)
    return init.apply(emitter, args)
  })
  for (const [name, handler] of Object.entries(HANDLERS)) latest(`undici.${name}`, handler)
  latest('undici.enter', forgetOldDispatch)
  listenTo('undici:request:create', stopIfUnseen)
  listenTo('undici:client:sendHeaders', noteSender)

  for (const agent of new Set([globalThis, outerGlobal].flatMap(globalDispatchers))) patchCopyOf(agent)
  for (const [file, loaded] of Object.entries(loadedModules())) {
    if (/undici[^\\/]*[\\/]lib[\\/](dispatcher[\\/])?(client|pool)\.js$/.test(file))
      patchPrototype(loaded?.exports.prototype)
  }
}

function loadedModules(): NodeJS.Require['cache'] {
  return outerGlobal.process.getBuiltinModule('node:module').createRequire(process.execPath).cache
}

/** A copy that is bundled, or loaded by Jest, shows its classes only through what an agent makes. */
function patchCopyOf(agent: object): void {
  patchClassOf(agent)
  // In a proxy's agent, the plain one is a member.
  const plain = memberNamed<object>(agent, 'proxy agent') ?? agent
  if (plain.constructor.name !== 'Agent' || !symbolNamed(plain, 'factory')) return
  const make = memberNamed<Factory>(new (plain.constructor as new () => object)(), 'factory')
  for (const connections of [1, 2]) make?.('http://localhost', { connections })
}

function patchClassOf(dispatcher: object): void {
  patchPrototype(Object.getPrototypeOf(dispatcher))
}

function patchPrototype(prototype: object | null | undefined): void {
  if (!prototype || !claim(prototype, 'undici')) return
  patchPrototype(Object.getPrototypeOf(prototype))
  if (symbolNamed(prototype, KEPT_DISPATCH))
    patchMethod('undici.enter', prototype, 'dispatch', forgetOldDispatch)
  // Only pools and clients count their pending requests.
  if (!symbolNamed(prototype, 'dispatch') || !symbolNamed(prototype, 'pending')) return
  for (const [name, handler] of Object.entries(HANDLERS)) {
    const key = symbolNamed(prototype, name)
    if (key) patchMethod(`undici.${name}`, prototype, key, handler)
  }
}

function forgetOldDispatch(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  const key = claim(dispatcher, KEPT_DISPATCH) && symbolNamed(dispatcher, KEPT_DISPATCH)
  if (key) Reflect.deleteProperty(dispatcher, key)
  return original.apply(dispatcher, args)
}

import { ignore } from '../../../platform/maybe-async.ts'
import type { Method } from '../patch.ts'
import { memberNamed, symbolNamed } from '../patch.ts'
import { shared } from '../routing.ts'
import type { Connector, Dispatcher } from './dispatcher.ts'
import { insideOf } from './dispatcher.ts'

// A twin is a dispatcher of the same class as the app's, for one request over a connection in memory. So undici itself
// checks the arguments, keeps the time and words the errors, in whichever version the app has.

/** The options that decide how a response is read, with the names under which a client keeps them. */
const READING_OPTIONS = {
  headersTimeout: 'headers timeout',
  bodyTimeout: 'body timeout',
  maxHeaderSize: 'max headers size',
  maxResponseSize: 'max response size',
  maxRedirections: 'maxRedirections',
  strictContentLength: 'strict content length',
  pipelining: 'pipelining',
}

/** For each dispatcher, its twins at work, and when each will be done. */
const twins = /* @__PURE__ */ shared(
  'undici.twins',
  () => new WeakMap<Dispatcher, Map<Dispatcher, Promise<void>>>(),
)

export function twinOf(dispatcher: Dispatcher, url: URL, connect: Connector): Dispatcher {
  const given = memberNamed<Record<string, unknown>>(dispatcher, 'options')
  const options = Object.entries(READING_OPTIONS).map(([name, key]) => [
    name,
    given?.[name] ?? memberNamed(dispatcher, key),
  ])
  const OwnClass = ownClassOf(dispatcher)
  return new OwnClass(url.origin, { ...Object.fromEntries(options), connect })
}

/** undici's own Client or Pool, as a subclass may take other arguments. */
function ownClassOf(dispatcher: Dispatcher): new (origin: string, options: object) => Dispatcher {
  let below: object = dispatcher
  let prototype: object = Object.getPrototypeOf(dispatcher)
  while (!symbolNamed(prototype, 'pending')) {
    below = prototype
    prototype = Object.getPrototypeOf(prototype)
  }
  return (insideOf(dispatcher).connectorKey ? prototype : below).constructor as never
}

/** Resolves when the twin's request is over. Until then, closing or destroying the dispatcher covers it. */
export async function retire(dispatcher: Dispatcher, twin: Dispatcher): Promise<void> {
  const atWork = twins().get(dispatcher) ?? new Map<Dispatcher, Promise<void>>()
  const closing = twin.close().catch(ignore)
  atWork.set(twin, closing)
  twins().set(dispatcher, atWork)
  await closing
  atWork.delete(twin)
}

export function close(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  const atWork = twins().get(dispatcher)
  if (!atWork?.size) return original.apply(dispatcher, args)
  return Promise.all(atWork.values()).then(() => close(dispatcher, args, original))
}

export function destroy(dispatcher: Dispatcher, args: unknown[], original: Method): unknown {
  const atWork = twins().get(dispatcher)
  for (const twin of atWork?.keys() ?? []) twin.destroy(args[0] as Error).catch(ignore)
  return original.apply(dispatcher, args)
}

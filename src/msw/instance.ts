import { ignore } from '../platform/maybe-async.ts'
import { isBrowser } from '../platform/real-network.ts'
import type { Answer } from '../traffic/call.ts'
import type { Answerer } from './foreign-handler.ts'
import { foreignHandler } from './foreign-handler.ts'

/** The part of `setupServer()` and `setupWorker()` that `mswInstance()` needs. */
export interface MswInstance {
  /** msw 2 has none. */
  readonly readyState?: number
  use: (...handlers: any[]) => void
  resetHandlers: (...handlers: any[]) => void
  listHandlers: () => readonly unknown[]
}

/** Puts `answerer` ahead of an instance's handlers and keeps it there. Returns its removal. */
export function leadInstance(instance: MswInstance, answerer: Answerer): () => void {
  const { use, resetHandlers } = instance
  const leader = foreignHandler(answerer, () => instance.listHandlers())
  instance.use = (...handlers) => use.call(instance, leader, ...handlers)
  // The usual afterEach(() => server.resetHandlers()) would otherwise unbind in silence.
  instance.resetHandlers = (...handlers) => {
    resetHandlers.apply(instance, handlers)
    use.call(instance, leader)
  }
  use.call(instance, leader)
  // MSW cannot remove one handler, so it stays, idle, until the next reset.
  return () => void Object.assign(instance, { use, resetHandlers })
}

/** msw 2 does not say whether it listens, so it is sent a request that only a handler of ours answers. */
export async function answersProbe(instance: MswInstance): Promise<boolean> {
  // A service worker sees no data: URL.
  const url = isBrowser() ? `${location.origin}/expectwire-probe` : 'data:,expectwire-probe'
  let hasArrived = false
  const probe = foreignHandler(async (request) => {
    if (request.url !== url || hasArrived) return undefined
    hasArrived = true
    return { type: 'response', response: new Response() } as Answer
  })
  instance.use(probe)
  await fetch(url).catch(ignore)
  return hasArrived
}

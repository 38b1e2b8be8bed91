import type { Answerer } from './foreign-handler.ts'
import { foreignHandler } from './foreign-handler.ts'

/** The part of `setupServer()` and `setupWorker()` that `mswInstance()` needs. */
export interface MswInstance {
  readonly readyState: number
  use: (...handlers: any[]) => void
  resetHandlers: (...handlers: any[]) => void
  listHandlers: () => readonly unknown[]
}

/** Puts `answerer` ahead of an instance's handlers and keeps it there. Returns its removal. */
export function leadInstance(instance: MswInstance, answerer: Answerer): () => void {
  const { use, resetHandlers, listHandlers } = instance
  const leader = foreignHandler(answerer, listHandlers)
  instance.use = (...handlers) => use(leader, ...handlers)
  // The usual afterEach(() => server.resetHandlers()) would otherwise unbind in silence.
  instance.resetHandlers = (...handlers) => {
    resetHandlers(...handlers)
    use(leader)
  }
  use(leader)
  // MSW cannot remove one handler, so it stays, idle, until the next reset.
  return () => void Object.assign(instance, { use, resetHandlers })
}

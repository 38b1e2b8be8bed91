import { startRealTimer } from '../platform/real-timer.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** Asks `isDone` now and at each change of the state, for up to `ms` of real time. */
export function waitUntil(state: ServerState, ms: number, isDone: () => boolean): Promise<void> {
  if (isDone()) return Promise.resolve()
  return new Promise((resolve) => {
    const stop = () => {
      state.listeners.delete(check)
      cancelTimer()
      resolve()
    }
    const check = () => isDone() && stop()
    const cancelTimer = startRealTimer(ms, stop)
    state.listeners.add(check)
  })
}

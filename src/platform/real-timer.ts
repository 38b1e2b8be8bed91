import { outerGlobal } from './node-runtime.ts'

const { setTimeout: setTimeoutAtLoad, clearTimeout: clearTimeoutAtLoad } = outerGlobal

/** The longest wait that timers take; beyond it they fire at once. */
export const LONGEST_WAIT_MS = 2 ** 31 - 1

/** Starts a timer that runs on the real clock even while a test fakes timers. Returns its cancellation. */
export function startRealTimer(ms: number, callback: () => void): () => void {
  const wait = Math.min(Math.ceil(ms), LONGEST_WAIT_MS)
  // Timers were faked before this module loaded. No fake clock reaches AbortSignal.timeout.
  if ('clock' in setTimeoutAtLoad) {
    const signal = AbortSignal.timeout(wait)
    signal.addEventListener('abort', callback)
    return () => signal.removeEventListener('abort', callback)
  }
  const timer = setTimeoutAtLoad(callback, wait)
  return () => clearTimeoutAtLoad(timer)
}

/** Resolves to whether `promise` settled within `ms` of real time. */
export function settlesWithin(promise: PromiseLike<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = startRealTimer(ms, () => resolve(false))
    const settled = () => {
      cancel()
      resolve(true)
    }
    promise.then(settled, settled)
  })
}

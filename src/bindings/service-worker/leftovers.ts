import { startRealTimer } from '../../platform/real-timer.ts'
import { networkError } from '../../responses/reply.ts'
import type { Core } from '../../traffic/binding.ts'

/** A server on whose account code runs. */
export interface Cause {
  readonly core: Core
  /** The requests that its closing cut off, as `METHOD url`, if the code runs because of that. */
  readonly cutOff?: ReadonlySet<string>
}

// Longer than the chain of promises between any client's timer and its request.
const MICROTASKS = 100
const LISTENING_MS = 10

/**
 * Traces what a closed server's test has left running. A page has no async context, so this follows
 * timers, and the promise callbacks that run straight after one.
 */
export class Leftovers {
  /** The open test, which owns the timers that are started now. */
  test: Cause | undefined
  /** A server that is closing, and so the cause of whatever runs meanwhile. */
  closing: Cause | undefined
  #running: Cause | undefined
  #stopListening: (() => void) | undefined
  readonly #errors = new WeakSet<object>()

  /** The closed server that the running code stems from. */
  get cause(): Cause | undefined {
    return this.#running ?? this.closing
  }

  watch(): void {
    for (const name of ['setTimeout', 'setInterval'] as const) {
      const start = new Proxy(globalThis[name], {
        apply: (original, _, [callback, ...rest]: unknown[]) =>
          Reflect.apply(original, globalThis, [this.#traced(callback), ...rest]),
      })
      Object.assign(globalThis, { [name]: start })
    }
  }

  /** A network error that fails no test if the app leaves it unhandled, since only the test's end caused it. */
  error(): TypeError {
    const error = networkError()
    this.#errors.add(error)
    // Vitest leaves unhandled rejections to a page that listens for them, so this listens only for a moment.
    if (!this.#stopListening) addEventListener('unhandledrejection', this.#onUnhandled)
    this.#stopListening?.()
    this.#stopListening = startRealTimer(LISTENING_MS, () => {
      this.#stopListening = undefined
      removeEventListener('unhandledrejection', this.#onUnhandled)
    })
    return error
  }

  readonly #onUnhandled = (event: PromiseRejectionEvent) => {
    if (this.#errors.has(event.reason as object)) event.preventDefault()
    else if (!event.defaultPrevented) reportError(event.reason)
  }

  /** What runs from now until the microtasks have drained stems from `cause`. */
  enter(cause: Cause | undefined): void {
    this.#running = cause
    if (cause) void this.#leaveSoon(cause)
  }

  async #leaveSoon(cause: Cause): Promise<void> {
    for (let count = 0; count < MICROTASKS; count++) await Promise.resolve()
    if (this.#running === cause) this.#running = undefined
  }

  #traced(callback: unknown): unknown {
    const cause = this.cause ?? this.test
    if (!cause || typeof callback !== 'function') return callback
    return (...args: unknown[]) => {
      if (cause.core.isClosed) this.enter(cause)
      Reflect.apply(callback, globalThis, args)
    }
  }
}

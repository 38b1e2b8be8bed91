import { AsyncLocalStorage } from 'node:async_hooks'
import { groupFields } from '../../formats/url/percent-decode.ts'
import { ignore } from '../../platform/maybe-async.ts'
import type { Reply } from '../../responses/reply.ts'

/** The callbacks that undici gives a dispatcher. Their names changed in undici 7, and both sets are in use. */
export type UndiciHandler = Partial<Record<string, (...args: unknown[]) => unknown>>

/** Speaks to an undici handler as a connection would. */
export class UndiciConnection {
  readonly #handler: UndiciHandler
  readonly #isModern: boolean
  readonly #abort = new AbortController()
  #resume = ignore
  paused = false
  rawHeaders: Buffer[] = []

  constructor(handler: UndiciHandler) {
    this.#handler = handler
    this.#isModern = typeof handler.onRequestStart === 'function'
  }

  get signal(): AbortSignal {
    return this.#abort.signal
  }

  // These members, with `paused` and `rawHeaders`, are undici's DispatchController.
  get aborted(): boolean {
    return this.signal.aborted
  }

  get reason(): unknown {
    return this.signal.reason
  }

  abort(reason?: unknown): void {
    this.#abort.abort(reason)
    this.resume()
  }

  pause(): void {
    this.paused = true
  }

  resume(): void {
    this.paused = false
    this.#resume()
  }

  start(): void {
    if (this.#isModern) this.#handler.onRequestStart!(this, {})
    else this.#handler.onConnect?.((reason: unknown) => this.abort(reason))
  }

  fail(error: unknown): void {
    if (this.#isModern) this.#handler.onResponseError?.(this, error)
    else this.#handler.onError?.(error)
  }

  async respond({ status, statusText, headers }: Reply, body: Response['body']): Promise<void> {
    const handler = this.#handler
    this.rawHeaders = headers.flat().map((text) => Buffer.from(text, 'latin1'))
    const byName = Object.fromEntries(
      [...groupFields(headers)].map(([name, values]) => [name, values.length > 1 ? values : values[0]]),
    )
    if (this.#isModern) handler.onResponseStart?.(this, status, byName, statusText)
    else if (handler.onHeaders?.(status, this.rawHeaders, () => this.resume(), statusText) === false)
      this.pause()

    for await (const bytes of body ?? []) {
      if (this.paused) await new Promise<void>((resolve) => (this.#resume = resolve))
      this.signal.throwIfAborted()
      if (this.#isModern) handler.onResponseData?.(this, Buffer.from(bytes))
      else if (handler.onData?.(Buffer.from(bytes)) === false) this.pause()
    }
    if (this.#isModern) handler.onResponseEnd?.(this, {})
    else handler.onComplete?.([])
  }
}

/** Keeps the app's callbacks in its own async context, or the requests that they make would go unjudged too. */
export function inCallersContext(handler: UndiciHandler): UndiciHandler {
  const run = AsyncLocalStorage.snapshot()
  return new Proxy(handler, {
    get(target, name: string) {
      const member = target[name]
      return typeof member === 'function'
        ? (...args: unknown[]) => run(() => member.apply(target, args))
        : member
    },
  })
}

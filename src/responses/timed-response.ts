import { refuse, requireDuration } from '../platform/arguments.ts'
import { isPromise } from '../platform/maybe-async.ts'
import { LONGEST_WAIT_MS } from '../platform/real-timer.ts'
import type { ReplyContext, ReplyCreator } from './reply.ts'

/** A response that can be made to wait. It is immutable: each method returns a new one. */
export interface TimedResponse {
  /** Waits `ms` on the test's clock, fake or real. */
  delay(ms: number): this
  /** Holds the response until the test resolves `promise`. */
  after(promise: PromiseLike<unknown>): this
}

export type Wait = number | PromiseLike<unknown>

export const NO_WAITS: readonly Wait[] = []

export abstract class Waiting implements TimedResponse {
  protected readonly waits: readonly Wait[]

  constructor(waits: readonly Wait[]) {
    this.waits = waits
  }

  protected abstract withWaits(waits: readonly Wait[]): this
  protected abstract createNow(context: ReplyContext): ReturnType<ReplyCreator>

  delay(ms: number): this {
    requireDuration('delay()', ms)
    return ms === 0 ? this : this.withWaits([...this.waits, ms])
  }

  after(promise: PromiseLike<unknown>): this {
    if (!isPromise(promise)) refuse('after()', 'a promise', promise)
    return this.withWaits([...this.waits, promise])
  }

  createReply(context: ReplyContext): ReturnType<ReplyCreator> {
    return this.waits.length === 0 ? this.createNow(context) : this.#createLater(context)
  }

  async #createLater(context: ReplyContext): Promise<Awaited<ReturnType<ReplyCreator>>> {
    let isOver = false
    context.onEnd(() => {
      isOver = true
    })
    for (const wait of this.waits) {
      await (typeof wait === 'number' ? sleep(wait, context) : wait)
      if (isOver) return { fault: undefined }
    }
    return this.createNow(context)
  }
}

function sleep(ms: number, context: ReplyContext): Promise<void> {
  // Read now, so that the clock that started the timer is the one to stop it.
  const { setTimeout, clearTimeout } = globalThis
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(ms, LONGEST_WAIT_MS))
    context.onEnd(() => resolve(clearTimeout(timer)))
  })
}

export class DeferredResponse extends Waiting {
  readonly #create: ReplyCreator

  constructor(create: ReplyCreator, waits = NO_WAITS) {
    super(waits)
    this.#create = create
  }

  protected withWaits(waits: readonly Wait[]): this {
    return new DeferredResponse(this.#create, waits) as this
  }

  protected createNow(context: ReplyContext): ReturnType<ReplyCreator> {
    return this.#create(context)
  }
}

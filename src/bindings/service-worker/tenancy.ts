import { ignore } from '../../platform/maybe-async.ts'
import { settlesWithin, startRealTimer } from '../../platform/real-timer.ts'
import type { Core } from '../../traffic/binding.ts'
import { Leftovers } from './leftovers.ts'

/** What a test runner adds to the binding. */
export interface Runner {
  /** Whether the test is over. A server that the test itself closes gives the page back to the network. */
  hasEnded(): boolean
  /** As under `airtight`, nothing passes between this test and the next. */
  readonly holdsOn?: boolean
  /** Removes what the test has rendered. */
  unmount?(): unknown
}

/** For an error to travel through the worker, and the app to react to it. */
const REACTION_MS = 20
const MOST_REFUSALS = 100

/** Which server a request of the page belongs to: the one that is bound, or a closed one, which refuses it. */
export class Tenancy {
  core: Core | undefined
  readonly leftovers = new Leftovers()
  /** The requests that are under way, as `METHOD url`, each with a promise of the app having its answer. */
  readonly inFlight = new Map<object, { key: string; ended?: Promise<unknown> }>()
  #finished: { core: Core; refusesAll: boolean } | undefined
  #refusals = 0

  /** Whether any request could be judged or refused now. */
  get isHeld(): boolean {
    return Boolean(this.core ?? this.#finished ?? this.leftovers.cause)
  }

  /** Undefined lets the request through. */
  ownerOf(method: string, url: string): Core | undefined {
    const { cause } = this.leftovers
    if (cause?.cutOff?.has(`${method} ${url}`)) return cause.core
    if (this.core) return this.core
    return cause || this.#finished?.refusesAll ? this.#finished?.core : undefined
  }

  /** Fails a closed server's request in a task of its own, so that an app that retries at once cannot freeze the page. */
  refuse(): Promise<never> {
    const { cause } = this.leftovers
    return new Promise((_, reject) => {
      // An app that retries for ever is left waiting.
      if (cause && ++this.#refusals > MOST_REFUSALS) return
      startRealTimer(0, () => {
        this.leftovers.enter(cause)
        reject(this.leftovers.error())
      })
    })
  }

  /** Returns the ending, to call once `core` is closed. */
  begin(core: Core, runner: Runner | undefined): () => Promise<void> {
    const { leftovers } = this
    this.core = core
    this.#finished = undefined
    leftovers.test = runner && { core }
    leftovers.closing = undefined
    leftovers.enter(undefined)

    return async () => {
      const hasEnded = runner?.hasEnded() === true
      const cutOff = [...this.inFlight.values()]
      const closing = { core, cutOff: new Set(cutOff.map(({ key }) => key)) }
      this.inFlight.clear()
      this.core = undefined
      this.#refusals = 0
      if (hasEnded) this.#finished = { core, refusesAll: runner.holdsOn ?? core.settings.isAirtight }
      leftovers.test = undefined
      leftovers.closing = closing
      try {
        const unmounted = Promise.resolve(hasEnded && runner.unmount?.())
        const reactions = [unmounted, ...cutOff.map(async ({ ended }) => ended)]
        await settlesWithin(Promise.allSettled(reactions), core.settings.limits.waitMs)
        if (cutOff.length > 0) await settlesWithin(new Promise(ignore), REACTION_MS)
        await Promise.race([unmounted, Promise.resolve()])
      } finally {
        if (leftovers.closing === closing) leftovers.closing = undefined
      }
    }
  }
}

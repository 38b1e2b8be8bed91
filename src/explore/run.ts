import { now } from '../platform/clock.ts'
import { ignore } from '../platform/maybe-async.ts'
import { startRealTimer } from '../platform/real-timer.ts'
import type { ServerCore } from '../server/core.ts'
import { afterEarlierRequests, verificationError, verifyState } from '../server/verify.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { Departure, Guide } from './guide.ts'
import type { PlantedFault, Sighting } from './held-responses.ts'
import { HeldResponses, isPoll } from './held-responses.ts'
import type { Pace } from './pace.ts'
import { inOneGo } from './pace.ts'
import type { Step, Trace } from './plan.ts'
import type { StartingPoint } from './starting-point.ts'
import { waiveExpectations } from './starting-point.ts'

/** Why a run failed. */
export type RunFailure =
  | { readonly type: 'threw' | 'unhandled-rejection'; readonly error: unknown }
  | { readonly type: 'did-not-end' }
  | { readonly type: 'not-repeatable'; readonly departure: Departure }
  | { readonly type: 'replay-misfit' }
  | { readonly type: 'server-reset' }

export interface Surroundings {
  readonly core: ServerCore
  readonly start: StartingPoint
  readonly pace: Pace
}

/** An app that never goes quiet gets a response all the same, after this many pauses. */
const MOST_PAUSES = 20

/** One run of the test: whenever the app has gone quiet, it lets go the response that its guide names. */
export class Run implements Trace {
  readonly steps: Step[] = []
  readonly responses: HeldResponses
  failure: RunFailure | undefined
  readonly #around: Surroundings
  readonly #guide: Guide
  readonly #hasFault: boolean
  #state!: ServerState
  #hasTestEnded = false
  #prompt: Sighting[] = []
  #wake = ignore

  constructor(around: Surroundings, guide: Guide, fault?: PlantedFault) {
    this.#around = around
    this.#guide = guide
    this.#hasFault = fault !== undefined
    this.responses = new HeldResponses(fault, () => this.#wake())
  }

  get sightings(): readonly Sighting[] {
    return this.responses.sightings
  }

  /** Never rejects: look at `failure` afterwards. */
  async perform(test: () => unknown): Promise<void> {
    await this.#promptly(() => this.#begin(test))
    while (!this.failure) {
      const choice = await this.#nextChoice()
      if (choice === undefined) break
      const { ready } = this.responses
      this.steps.push({ ready, choice, prompt: this.#prompt })
      await this.#promptly(() => this.responses.letGo(ready[choice]!))
    }
    if (this.failure) return
    await verifyState(this.#state, this.#around.core.flushes, 0, undefined).catch((error: unknown) =>
      this.fail({ type: 'threw', error }),
    )
  }

  /** The first failure stands. */
  fail(failure: RunFailure): void {
    this.failure ??= failure
    this.#wake()
  }

  /** The report on its failed requests, which the app may have swallowed. */
  async failedRequests(): Promise<Error | undefined> {
    return this.#state.journal.failures.length > 0 ? verificationError(this.#state, undefined) : undefined
  }

  #begin(test: () => unknown): void {
    this.#state = this.#around.start.restore()
    this.#state.alterVerdict = this.responses.alterVerdict
    this.#state.listeners.add(() => this.#wake())
    if (this.#hasFault) waiveExpectations(this.#state)
    const onEnd = () => {
      this.#hasTestEnded = true
      this.responses.ignoresBackground =
        !this.#around.pace.isAppElsewhere || this.#state.declarations.isSatisfied
      this.#wake()
    }
    new Promise((resolve) => resolve(test())).then(onEnd, (error: unknown) =>
      this.fail({ type: 'threw', error }),
    )
  }

  async #promptly(act: () => void): Promise<void> {
    let before = 0
    await inOneGo(() => {
      before = this.sightings.length
      act()
    })
    this.#prompt = this.sightings.slice(before)
  }

  /** Undefined when the run is over, well or not. */
  async #nextChoice(): Promise<number | undefined> {
    const step = this.steps.length
    const { responses } = this
    const isDue = () => {
      if (this.#guide.awaits(step, responses, this.#prompt)) return false
      return responses.ready.length > 0 || this.#isFinished()
    }
    let isInTime = true
    do {
      await this.#untilQuiet()
      if (isDue()) break
      isInTime = await this.#until(isDue)
    } while (isInTime && !this.#isCutShort())
    if (this.#isCutShort()) return undefined

    const choice = this.#guide.choose(step, responses, this.#prompt)
    if (choice === 'misfit') this.fail({ type: 'replay-misfit' })
    else if (typeof choice === 'object') this.fail({ type: 'not-repeatable', departure: choice })
    else if (!this.#hasTestEnded && this.#isStalled() && responses.ready.every(isPoll))
      this.fail({ type: 'did-not-end' })
    else if (responses.ready.length > 0) return choice
    return undefined
  }

  #isCutShort(): boolean {
    if (this.#state.cancellation) this.failure ??= { type: 'server-reset' }
    return this.failure !== undefined
  }

  #isFinished(): boolean {
    const { declarations, journal } = this.#state
    const mayStillCall =
      this.#around.pace.isAppElsewhere && !declarations.isSatisfied && journal.failures.length === 0
    return this.#hasTestEnded && !mayStillCall
  }

  #isStalled(): boolean {
    return this.#timeLeft() <= 0
  }

  #timeLeft(): number {
    const { core, pace } = this.#around
    const patienceMs = this.#hasTestEnded ? core.settings.limits.waitMs : pace.patienceMs
    return this.responses.lastProgressAt + patienceMs - now()
  }

  async #untilQuiet(): Promise<void> {
    const { core, pace } = this.#around
    for (let pauses = 0; pauses < MOST_PAUSES && !this.failure; pauses++) {
      const { activity } = this.responses
      const hadTestEnded = this.#hasTestEnded
      await pace.pause()
      await afterEarlierRequests(this.#state, core.flushes, ignore)
      // A page tells of an unhandled rejection a task later.
      const hasJustEnded = pace.isAppElsewhere && hadTestEnded !== this.#hasTestEnded
      if (activity === this.responses.activity && !hasJustEnded) return
    }
  }

  /** False when the run has made no progress for too long. */
  async #until(isDone: () => boolean): Promise<boolean> {
    while (!isDone() && !this.#isCutShort()) {
      if (this.#isStalled()) return false
      const { promise, resolve } = Promise.withResolvers<void>()
      const cancelTimer = startRealTimer(this.#timeLeft(), resolve)
      this.#wake = resolve
      await promise
      cancelTimer()
    }
    return true
  }
}

import type { CallSite } from '../platform/call-site.ts'
import type { Responder } from '../responses/responder.ts'
import type { ServerCore } from '../server/core.ts'
import { ExplorationError, showingCause } from './error.ts'
import type { Guide } from './guide.ts'
import { BranchGuide, guideByChoices, NATURAL_ORDER } from './guide.ts'
import type { Sighting } from './held-responses.ts'
import { isPoll } from './held-responses.ts'
import { describeCase } from './message.ts'
import type { ExploreSettings } from './options.ts'
import { Pace } from './pace.ts'
import { Branches } from './plan.ts'
import { watchRejections } from './rejections.ts'
import type { Replay } from './replay.ts'
import { formatReplay } from './replay.ts'
import type { Surroundings } from './run.ts'
import { Run } from './run.ts'
import { StartingPoint } from './starting-point.ts'

/** What `explore()` gives each run of the test. */
export interface ExploreContext {
  /** The call that gets one of the `faults` in this run. `response` is that item of the list. */
  readonly fault: { readonly method: string; readonly url: string; readonly response: Responder } | undefined
}

/** What `explore()` resolves to. */
export interface ExploreResult {
  readonly runs: number
  /** False when cases were left out: by `maxRuns`, or because the app's timers fell otherwise from run to run. */
  readonly isComplete: boolean
}

type FaultCase = Extract<Replay, { fault: number }>

/** The search: the natural order, then each fault, then the other orders. It ends at the first run that fails. */
export class Exploration {
  readonly #around: Surroundings
  readonly #test: (context: ExploreContext) => unknown
  readonly #settings: ExploreSettings
  readonly #site: CallSite
  #current: Run | undefined
  #runs = 0

  constructor(
    core: ServerCore,
    test: (context: ExploreContext) => unknown,
    settings: ExploreSettings,
    site: CallSite,
  ) {
    this.#around = { core, start: new StartingPoint(core), pace: new Pace(core, settings.quietMs) }
    this.#test = test
    this.#settings = settings
    this.#site = site
  }

  async perform(): Promise<ExploreResult> {
    const { core, start, pace } = this.#around
    const { replay } = this.#settings
    const stopWatching = watchRejections(core, (error) => {
      if (!start.caused(error)) this.#current?.fail({ type: 'unhandled-rejection', error })
    })
    try {
      const isComplete = await (replay ? this.#replay(replay) : this.#search())
      return { runs: this.#runs, isComplete }
    } finally {
      start.leave()
      // What that cut off rejects while we still listen.
      await pace.pause()
      stopWatching()
    }
  }

  async #search(): Promise<boolean> {
    const { faults, maxRuns } = this.#settings
    const natural = await this.#runOrder(NATURAL_ORDER)
    for (const call of expectedCalls(natural).keys()) {
      for (const fault of faults.keys()) {
        if (this.#runs >= maxRuns) return false
        await this.#runFault(natural, { call, fault })
      }
    }

    const branches = new Branches()
    branches.addFrom(natural)
    let hasDrifted = false
    while (!branches.isEmpty && this.#runs < maxRuns) {
      const branch = branches.take()!
      const guide = new BranchGuide(branch)
      branches.addFrom(await this.#runOrder(guide), branch)
      hasDrifted ||= guide.hasDrifted
    }
    return branches.isEmpty && !hasDrifted
  }

  async #replay(replay: Replay): Promise<boolean> {
    if ('choices' in replay) {
      await this.#runOrder(guideByChoices(replay.choices))
      return true
    }
    // The test is told of its fault beforehand, and only the natural run shows which call that is.
    const natural = await this.#runOrder(NATURAL_ORDER)
    if (replay.call >= expectedCalls(natural).length) {
      natural.fail({ type: 'replay-misfit' })
      await this.#rejectIfFailed(natural, replay)
    }
    this.#runs = 0
    await this.#runFault(natural, replay)
    return true
  }

  async #runOrder(guide: Guide): Promise<Run> {
    const run = new Run(this.#around, guide)
    await this.#perform(run, { fault: undefined })
    await this.#rejectIfFailed(run, { choices: run.steps.map(({ choice }) => choice) })
    return run
  }

  async #runFault(natural: Run, which: FaultCase): Promise<void> {
    const call = expectedCalls(natural)[which.call]!
    const { response, create } = this.#settings.faults[which.fault]!
    const run = new Run(this.#around, NATURAL_ORDER, { id: call.id, create })
    await this.#perform(run, { fault: { method: call.method, url: call.url.href, response } })
    const isPlanted = run.responses.faulted !== undefined
    if (!isPlanted && !isPoll(call))
      run.fail({ type: 'not-repeatable', departure: { missing: [call], added: [] } })
    await this.#rejectIfFailed(run, which, isPlanted ? call : undefined)
  }

  async #perform(run: Run, context: ExploreContext): Promise<void> {
    this.#runs++
    this.#current = run
    await run.perform(() => this.#test(context))
  }

  async #rejectIfFailed(run: Run, which: Replay, faulted?: Sighting): Promise<void> {
    const { failure } = run
    if (!failure) return
    const replay = formatReplay(which)
    const failedRequests = await run.failedRequests()
    const message = describeCase({
      run,
      failure,
      replay,
      failedRequests,
      number: this.#runs,
      patienceMs: this.#around.pace.patienceMs,
      fault: faulted && 'fault' in which ? { call: faulted, index: which.fault } : undefined,
    })
    const cause = 'error' in failure && { cause: failure.error }
    throw showingCause(new ExplorationError(message, { replay, runs: this.#runs, ...cause }), this.#site)
  }
}

function expectedCalls({ sightings }: Run): Sighting[] {
  return sightings.filter(({ getsFaults }) => getsFaults)
}

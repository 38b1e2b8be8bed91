import type { HeldResponses, Sighting } from './held-responses.ts'
import type { Branch } from './plan.ts'

/** How a run departed from an earlier one that got the same responses in the same order. */
export interface Departure {
  readonly missing: readonly Sighting[]
  readonly added: readonly Sighting[]
}

/** Tells a run which response to let go at each step. */
export interface Guide {
  /** Whether the step must wait for a response that is not ready yet. */
  awaits(step: number, responses: HeldResponses, prompt: readonly Sighting[]): boolean
  /** An index into the ready responses, or why there is none. */
  choose(step: number, responses: HeldResponses, prompt: readonly Sighting[]): number | Departure | 'misfit'
  /** Timers fell otherwise than in the run that this one follows, so some orders may be missed. */
  readonly hasDrifted?: boolean
}

export const NATURAL_ORDER: Guide = { awaits: () => false, choose: () => 0 }

export function guideByChoices(choices: readonly number[]): Guide {
  const isOutOfReach = (step: number, { ready }: HeldResponses) => {
    const hasOvertakingAhead = choices.slice(step).some((choice) => choice > 0)
    return hasOvertakingAhead && choices[step]! >= ready.length
  }
  return {
    awaits: isOutOfReach,
    choose: (step, responses) => (isOutOfReach(step, responses) ? 'misfit' : (choices[step] ?? 0)),
  }
}

/** Follows an earlier run up to a branch, and holds the app to what it did then. */
export class BranchGuide implements Guide {
  hasDrifted = false
  readonly #branch: Branch

  constructor(branch: Branch) {
    this.#branch = branch
  }

  awaits(step: number, responses: HeldResponses, prompt: readonly Sighting[]): boolean {
    if (step > this.#branch.step || this.#promptDeparture(step, prompt)) return false
    const { ready } = this.#branch.trace.steps[step]!
    const pending = responses.held.filter(({ isReady }) => !isReady)
    return without(ready, responses.sightings).length > 0 || without(ready, pending).length < ready.length
  }

  choose(step: number, responses: HeldResponses, prompt: readonly Sighting[]): number | Departure {
    const branch = this.#branch
    if (step > branch.step) return 0
    const departure = this.#promptDeparture(step, prompt) ?? this.#laterDeparture(step, responses)
    if (departure) return departure
    const earlier = branch.trace.steps[step]!
    const { ready } = responses
    this.hasDrifted ||= ready.length !== earlier.ready.length || without(ready, earlier.ready).length > 0
    const wanted = earlier.ready[step === branch.step ? branch.choice : earlier.choice]!
    const choice = ready.findIndex(({ id }) => id === wanted.id)
    return Math.max(choice, 0)
  }

  /** No timer has a part in these calls, so they must be just the same. */
  #promptDeparture(step: number, prompt: readonly Sighting[]): Departure | undefined {
    if (this.hasDrifted) return undefined
    const before = this.#branch.trace.steps[step]!.prompt
    return departureOf(without(before, prompt), without(prompt, before))
  }

  /** A call may come a step sooner than it did, and a background one more often. */
  #laterDeparture(step: number, { sightings }: HeldResponses): Departure | undefined {
    if (this.hasDrifted) return undefined
    const { trace } = this.#branch
    const added = without(sightings, trace.sightings).filter(({ isBackground }) => !isBackground)
    return departureOf(without(trace.steps[step]!.ready, sightings), added)
  }
}

function without(these: readonly Sighting[], those: readonly Sighting[]): Sighting[] {
  const ids = new Set(those.map(({ id }) => id))
  return these.filter(({ id }) => !ids.has(id))
}

function departureOf(missing: Sighting[], added: Sighting[]): Departure | undefined {
  return missing.length + added.length > 0 ? { missing, added } : undefined
}

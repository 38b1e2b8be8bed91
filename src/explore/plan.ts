import type { Sighting } from './held-responses.ts'

/** One moment of a run at which the app was quiet, and a response was let go. */
export interface Step {
  /** The responses to choose from, in call order. */
  readonly ready: readonly Sighting[]
  readonly choice: number
  /** The calls that followed from the step before, or from the start, with no time passing. */
  readonly prompt: readonly Sighting[]
}

/** What a run did. */
export interface Trace {
  readonly steps: readonly Step[]
  readonly sightings: readonly Sighting[]
}

/** An order to run: as an earlier run went up to one step, another choice there, and the natural order after it. */
export interface Branch {
  readonly trace: Trace
  readonly step: number
  readonly choice: number
  /** How many responses are overtaken, in all. */
  readonly overtakings: number
}

/** The orders still to run, fewest overtakings first. Each is found once, by the run that last shared its beginning. */
export class Branches {
  readonly #byOvertakings: Branch[][] = []

  get isEmpty(): boolean {
    return this.#byOvertakings.every((branches) => branches.length === 0)
  }

  /** Adds the choices that a run did not make, after the step at which it branched off itself. */
  addFrom(trace: Trace, own?: Branch): void {
    for (let step = (own?.step ?? -1) + 1; step < trace.steps.length; step++) {
      for (let choice = 1; choice < trace.steps[step]!.ready.length; choice++) {
        const overtakings = (own?.overtakings ?? 0) + choice
        this.#byOvertakings[overtakings] ??= []
        this.#byOvertakings[overtakings].push({ trace, step, choice, overtakings })
      }
    }
  }

  take(): Branch | undefined {
    return this.#byOvertakings.find((branches) => branches?.length > 0)?.shift()
  }
}

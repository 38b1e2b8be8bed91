import { refuse, requireDuration, requireInteger, requireOptions } from '../platform/arguments.ts'
import type { ReplyCreator } from '../responses/reply.ts'
import type { Responder } from '../responses/responder.ts'
import { toReplyCreator } from '../responses/responder.ts'
import type { Replay } from './replay.ts'
import { parseReplay } from './replay.ts'

/** The options of `explore()`. */
export interface ExploreOptions {
  /** For each call that an expectation took in the natural run, and each of these, a run in which that call alone gets it. */
  faults?: readonly Responder[] | undefined
  /** 100 by default. */
  maxRuns?: number | undefined
  /** How many real milliseconds the app must make no request to count as quiet. Raise it for a debounce. */
  quietMs?: number | undefined
  /** Runs just the case that an `ExplorationError` gave as its `replay`. */
  replay?: string | undefined
}

export interface FaultChoice {
  readonly response: Responder
  readonly create: ReplyCreator
}

export interface ExploreSettings {
  readonly faults: readonly FaultChoice[]
  readonly maxRuns: number
  readonly quietMs: number | undefined
  readonly replay: Replay | undefined
}

export function exploreSettingsFrom(options: ExploreOptions): ExploreSettings {
  requireOptions('explore()', options, ['faults', 'maxRuns', 'quietMs', 'replay'])
  const { faults = [], maxRuns = 100, quietMs } = options
  if (!Array.isArray(faults)) refuse("explore()'s faults", 'a list of responses', faults)
  if (maxRuns !== Infinity) requireInteger("explore()'s maxRuns", maxRuns, 1)
  if (quietMs !== undefined) requireDuration("explore()'s quietMs", quietMs)
  if (quietMs === Infinity) refuse("explore()'s quietMs", 'a finite time', quietMs)
  const replay = options.replay === undefined ? undefined : parseReplay(options.replay, faults.length)
  return { faults: Array.from(faults, faultFrom), maxRuns, quietMs, replay }
}

function faultFrom(response: Responder): FaultChoice {
  try {
    return { response, create: toReplyCreator(response) }
  } catch {
    return refuse("explore()'s faults", 'responses, such as withNetworkError()', response)
  }
}

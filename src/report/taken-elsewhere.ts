import type { Declaration } from '../expectations/declaration.ts'
import { RecordedRequest, wasTaken } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { NearMiss } from './closest.ts'
import { compareHead, compareWhole, hasKnownCause } from './closest.ts'
import type { Details } from './details.ts'
import { detailsOf, whyNotTaken } from './details.ts'
import type { TakenRequest } from './report.ts'
import { summarizeDeclaration, summarizeEntry, summarizeHead, summarizeWithLocation } from './summaries.ts'
import { weigh } from './url-distance.ts'

/** How many requests, among those nearest by method and URL, have the other checks run. */
const FINALISTS = 20

const REMEDIES: Partial<Record<TakenRequest['by'], string>> = {
  passthrough:
    'A request that passthrough covers goes to the real network, and meets no expectation. Narrow passthrough.',
  expectation:
    'Of the expectations that match a request, the first that has calls left takes it. Narrow that one, or lower its count.',
}

interface Suspect {
  readonly entry: RecordedRequest
  readonly by: TakenRequest['by']
}

/** The requests that did not fail, one of which may have been meant for an expectation that is unmet. */
export function suspectsAmong(
  entries: readonly RecordedRequest[],
  { passedThrough, sentToApp }: ServerState,
): Suspect[] {
  return [
    ...passedThrough.map((head): Suspect => ({ entry: new RecordedRequest(head, 0), by: 'passthrough' })),
    ...sentToApp.map((entry): Suspect => ({ entry, by: 'app' })),
    ...entries.filter(({ outcome }) => wasTaken(outcome)).map((entry) => ({ entry, by: takerOf(entry) })),
  ]
}

function takerOf({ outcome }: RecordedRequest): Suspect['by'] {
  if (outcome === 'delegated') return 'handler'
  return outcome === 'stubbed' ? 'stub' : 'expectation'
}

export function findTakenElsewhere(
  unmet: Declaration,
  suspects: readonly Suspect[],
): (Details & { takenElsewhere: TakenRequest }) | undefined {
  const nearest = (among: readonly Suspect[], compare: typeof compareHead) =>
    among
      .flatMap((suspect) => {
        const miss = compare(suspect.entry, unmet)
        return miss && isPlausible(suspect, miss) ? [{ ...suspect, miss }] : []
      })
      .toSorted((a, b) => a.miss.distance - b.miss.distance)
  const others = suspects.filter(({ entry }) => entry.declaration !== unmet)
  const [found] = nearest(nearest(others, compareHead).slice(0, FINALISTS), compareAndForget)
  if (!found) return undefined
  const { entry, by, miss } = found
  const details = detailsOf(entry, miss)
  const { method, url, webSocket, side } = entry
  const isInJournal = by !== 'passthrough' && by !== 'app'
  const request = isInJournal
    ? summarizeEntry(entry)
    : { ...summarizeHead({ method, url: url.href, webSocket }), ...(side && { side }) }
  const remedy = by === 'passthrough' || miss.differences.length === 0 ? [remedyFor(by, unmet)] : []
  return {
    ...details,
    hints: [...details.hints, ...remedy],
    takenElsewhere: {
      request,
      by,
      ...(entry.declaration && { declaration: summarizeWithLocation(entry.declaration) }),
    },
  }
}

function remedyFor(by: Suspect['by'], unmet: Declaration): string {
  if (unmet.isStub && by !== 'passthrough')
    return 'Expectations come before stubs, and a later stub before an earlier one.'
  return REMEDIES[by] ?? whyNotTaken(unmet)
}

function compareAndForget(entry: RecordedRequest, declaration: Declaration): NearMiss | undefined {
  const miss = compareWhole(entry, declaration)
  if (entry.hasArrived) entry.body.forgetReadings()
  return miss
}

/** A request that a declaration names exactly was meant for that one, and to blame it would mislead. */
function isPlausible({ entry, by }: Suspect, { declaration: unmet, differences }: NearMiss): boolean {
  const taker = entry.declaration
  if (by === 'expectation') return differences.length === 0 && isWider(taker!, unmet)
  // A page often has the path of the API behind it, or of the form on it.
  if (by === 'app') return differences.every((difference) => weigh(difference) === 0)
  return differences.every((difference) => {
    if (weigh(difference) === 0 || hasKnownCause(difference)) return true
    if (difference.subject === 'method')
      return taker !== undefined && !taker.checks.some((check) => check.method)
    return by !== 'handler' && !(taker && hasLiteralPath(taker))
  })
}

function hasLiteralPath({ pattern }: Declaration): boolean {
  return (
    pattern !== undefined &&
    !pattern.takesRest &&
    pattern.segments.every((segment) => typeof segment === 'string')
  )
}

/** Of two like expectations with one call between them, the second has simply not been requested. */
function isWider(taker: Declaration, unmet: Declaration): boolean {
  const [a, b] = [taker, unmet].map(summarizeDeclaration)
  return taker.calls > taker.min || a!.title !== b!.title || a!.checks.length < b!.checks.length
}

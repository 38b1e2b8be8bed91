import type { Declaration } from '../expectations/declaration.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { NO_DETAILS } from './details.ts'
import { Explainer } from './explain.ts'
import { nameOfRequest } from './names.ts'
import { DETAILED_PROBLEMS } from './render.ts'
import type { Failure, Report, RequestSummary } from './report.ts'
import { summarizeDeclaration, summarizeEntry, summarizeWithLocation } from './summaries.ts'
import { findTakenElsewhere, suspectsAmong } from './taken-elsewhere.ts'

/** Finding a location formats a stack, which is too slow for thousands of unmet expectations. */
const LOCATED_UNMET = 50

export interface Findings {
  readonly report: Report
  /** The declaration that the first failure concerns. */
  readonly culprit: Declaration | undefined
}

/** Explains `records`. With `includeUnmet`, also the expectations below their minimum. */
export function buildReport(
  state: ServerState,
  records: readonly FailureRecord[],
  includeUnmet: boolean,
  entries: readonly RecordedRequest[] = state.journal.entries,
): Findings {
  const { order, expectations, stubs } = state.declarations
  const explainer = new Explainer([...expectations, ...stubs.toReversed()], entries)
  const failures = records.map((record) => explainer.explain(record))
  const requests = entries.map(summarizeEntry)
  const unmet = includeUnmet ? expectations.filter(({ calls, min }) => calls < min) : []
  const suspects = unmet.length > 0 ? suspectsAmong(entries, []) : []
  let unpaired = 0
  for (const [index, declaration] of unmet.entries()) {
    const pairedRequest = explainer.pairs.get(declaration)?.[0]?.number
    if (pairedRequest === undefined) unpaired++
    const isTold = pairedRequest === undefined && unpaired <= DETAILED_PROBLEMS
    const details = (isTold && findTakenElsewhere(declaration, suspects)) || NO_DETAILS
    failures.push({
      kind: 'unmet',
      expectation:
        isTold || index < LOCATED_UNMET
          ? summarizeWithLocation(declaration)
          : summarizeDeclaration(declaration),
      ...details,
      hints: [...details.hints, ...(isTold && unpaired === 1 ? inFlightHints(requests) : [])],
      ...(pairedRequest !== undefined && { pairedRequest }),
    })
  }
  const report: Report = {
    failures,
    order,
    expectations: expectations.map(summarizeDeclaration),
    stubs: stubs.map(summarizeDeclaration),
    requests,
  }
  return { report, culprit: explainer.culprit ?? unmet[0] }
}

function inFlightHints(requests: readonly RequestSummary[]): Failure['hints'] {
  const held = requests.find(({ isInFlight }) => isInFlight)
  if (!held) return []
  return [
    `${nameOfRequest(held)} is still in flight, and the app may be waiting for it. Await the app's work, or use verify({ timeout }).`,
  ]
}

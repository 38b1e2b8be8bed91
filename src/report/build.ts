import type { Declaration } from '../expectations/declaration.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { NO_DETAILS } from './details.ts'
import { Explainer } from './explain.ts'
import { nameOfRequest } from './names.ts'
import { printable } from './printable.ts'
import { DETAILED_PROBLEMS } from './render.ts'
import type { Failure, Report } from './report.ts'
import { isInFlight, summarizeDeclaration, summarizeEntry, summarizeWithLocation } from './summaries.ts'
import { findTakenElsewhere, suspectsAmong } from './taken-elsewhere.ts'

/** Finding a location formats a stack, which is too slow for thousands of unmet expectations. */
const LOCATED_UNMET = 50

export interface Findings {
  readonly report: Report
  /** The declaration that the first failure concerns. */
  readonly culprit: Declaration | undefined
}

/** Explains `records` alone, as for a test that may still go on. */
export function buildInterimReport(
  state: ServerState,
  records: readonly FailureRecord[],
  entries: readonly RecordedRequest[] = state.journal.entries,
): Report {
  const explainer = new Explainer(state.declarations, entries)
  const failures = records.map((record) => explainer.explain(record))
  return reportOf(state, failures, entries)
}

/** Explains `records` and the unmet expectations. `awaited` is a declaration whose next request did not come. */
export function buildVerificationReport(
  state: ServerState,
  records: readonly FailureRecord[],
  awaited?: Declaration,
): Findings {
  const { declarations, journal } = state
  const { entries } = journal
  const explainer = new Explainer(declarations, entries, { awaited })
  const failed = records.map((record) => explainer.explain(record))
  const others = declarations.expectations.filter((each) => each.calls < each.min && each !== awaited)
  const unmet = explainUnmet(state, awaited ? [awaited, ...others] : others, explainer.pairs)
  const failures = awaited
    ? [{ ...unmet[0]!, isAwaited: true }, ...failed, ...unmet.slice(1)]
    : [...failed, ...unmet]
  return { report: reportOf(state, failures, entries), culprit: awaited ?? explainer.culprit ?? others[0] }
}

function reportOf(
  { declarations }: ServerState,
  failures: Failure[],
  entries: readonly RecordedRequest[],
): Report {
  return {
    failures,
    order: declarations.order,
    expectations: declarations.expectations.map(summarizeDeclaration),
    stubs: declarations.stubs.map(summarizeDeclaration),
    requests: entries.map(summarizeEntry),
  }
}

/** Looks for a cause only for those that the text will tell of. */
function explainUnmet(
  state: ServerState,
  unmet: readonly Declaration[],
  pairs: Explainer['pairs'],
): Failure[] {
  const { entries } = state.journal
  const suspects = suspectsAmong(entries, state)
  const told = unmet.filter((declaration) => !pairs.has(declaration)).slice(0, DETAILED_PROBLEMS)
  return unmet.map((declaration, index) => {
    const isTold = told.includes(declaration)
    const details = (isTold && findTakenElsewhere(declaration, suspects)) || NO_DETAILS
    const hints = [
      ...(isTold ? Array.from(state.unmetHints, (hintFor) => hintFor(declaration)) : []),
      declaration === told[0] ? inFlightHint(entries) : undefined,
    ]
    const pairedRequest = pairs.get(declaration)?.[0]?.number
    const summarize = isTold || index < LOCATED_UNMET ? summarizeWithLocation : summarizeDeclaration
    return {
      kind: 'unmet',
      expectation: summarize(declaration),
      ...details,
      hints: [...details.hints, ...hints.flatMap((hint) => (hint ? printable(hint, 600) : []))],
      ...(pairedRequest !== undefined && { pairedRequest }),
    }
  })
}

function inFlightHint(entries: readonly RecordedRequest[]): string | undefined {
  const held = entries.find(isInFlight)
  if (!held) return undefined
  return `${nameOfRequest(summarizeEntry(held))} is still in flight, and the app may be waiting for it. Await the app's work, or use verify({ timeout }).`
}

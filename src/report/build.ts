import type { Declaration } from '../expectations/declaration.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { closestDeclaration } from './closest.ts'
import { reportDifference } from './format-value.ts'
import { hintFor } from './hints.ts'
import { printable, secretsOf } from './printable.ts'
import type { Failure, Report } from './report.ts'
import { suggestDeclaration } from './suggest.ts'
import { summarizeEntry, summarizeDeclaration, summarizeWithLocation } from './summaries.ts'

const LISTED_DIFFERENCES = 100
/** Finding a location formats a stack, which is too slow for thousands of unmet expectations. */
const LOCATED_UNMET = 50
const NO_DETAILS = { differences: [], moreDifferences: 0, matched: [], hints: [] }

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
  const { declarations } = state
  const pairs = new Map<Declaration, number[]>()
  const isWanted = (declaration: Declaration) =>
    declaration.calls + (pairs.get(declaration)?.length ?? 0) < declaration.min
  const candidates = [
    ...declarations.expectations.filter((declaration) => declaration.max > 0),
    ...declarations.stubs.toReversed(),
  ]
  let culprit: Declaration | undefined

  const explain = (record: FailureRecord): Failure => {
    const { kind, entry, request, waitingFor, cause } = record
    const miss = kind === 'unexpected' && entry ? closestDeclaration(entry, candidates, isWanted) : undefined
    const declaration = miss?.declaration ?? record.declaration
    const wasWanted = declaration !== undefined && isWanted(declaration)
    if (wasWanted && !entry?.declaration)
      pairs.set(declaration, [...(pairs.get(declaration) ?? []), request.number])
    culprit ??= declaration
    const found = miss?.differences ?? record.differences ?? []
    const listed = found.slice(0, LISTED_DIFFERENCES)
    const secrets = entry ? secretsOf(entry) : []
    const hints = [
      ...listed.map(hintFor),
      timingHint(record, entries),
      entry?.hint,
      miss && !found.length && 'The expectation was declared after the request was made.',
    ]
    const suggestion = kind === 'unexpected' && entry && !wasWanted ? suggestDeclaration(entry) : undefined
    return {
      kind,
      request: entry
        ? summarizeEntry(entry)
        : { ...request, url: printable(request.url), outcome: kind === 'contract' ? 'matched' : kind },
      ...(declaration && { expectation: summarizeWithLocation(declaration) }),
      ...(waitingFor && { waitingFor: summarizeWithLocation(waitingFor) }),
      ...(cause !== undefined && { cause: printable(cause, 600, secrets) }),
      differences: listed.map((difference) => reportDifference(difference, secrets)),
      moreDifferences: found.length - listed.length,
      matched: [...new Set(miss?.matched)].map((description) => printable(description)),
      hints: [...new Set(hints)].flatMap((hint) => (hint ? printable(hint, 400, secrets) : [])),
      ...(suggestion && { suggestion }),
    }
  }

  const failures = records.map(explain)
  const unmet = includeUnmet
    ? declarations.expectations.filter((declaration) => declaration.calls < declaration.min)
    : []
  const held = entries.find((entry) => summarizeEntry(entry).isInFlight)
  for (const [index, declaration] of unmet.entries()) {
    const pairedRequest = pairs.get(declaration)?.[0]
    const hint =
      held &&
      `${held.method} ${held.url.href} is still in flight, and the app may be waiting for it. Await the app's work, or use verify({ timeout }).`
    failures.push({
      kind: 'unmet',
      expectation:
        index < LOCATED_UNMET ? summarizeWithLocation(declaration) : summarizeDeclaration(declaration),
      ...NO_DETAILS,
      hints: hint && index === 0 ? [printable(hint, 400)] : [],
      ...(pairedRequest !== undefined && { pairedRequest }),
    })
  }
  const report: Report = {
    failures,
    order: declarations.order,
    expectations: declarations.expectations.map(summarizeDeclaration),
    stubs: declarations.stubs.map(summarizeDeclaration),
    requests: entries.map(summarizeEntry),
  }
  return { report, culprit: culprit ?? unmet[0] }
}

function timingHint(
  { entry, waitingFor }: FailureRecord,
  entries: readonly RecordedRequest[],
): string | undefined {
  if (!entry || !waitingFor) return undefined
  const overlaps = (other: RecordedRequest) =>
    other.startedAt < (entry.endedAt ?? Infinity) && entry.startedAt < (other.endedAt ?? Infinity)
  const rival = entries.find(
    (other) => other.declaration === waitingFor && other.number > entry.number && overlaps(other),
  )
  return (
    rival &&
    `Requests ${entry.number} and ${rival.number} were in flight together. If their order does not matter, declare them in server.inAnyOrder(() => { … }).`
  )
}

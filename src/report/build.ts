import type { Entry } from '../expectations/entry.ts'
import type { FailureRecord } from '../expectations/journal.ts'
import type { Rule } from '../expectations/rule.ts'
import type { Session } from '../expectations/session.ts'
import { closestRule } from './closest.ts'
import { reportDifference } from './format-value.ts'
import { hintFor } from './hints.ts'
import { printable, secretsOf } from './printable.ts'
import type { Failure, Report } from './report.ts'
import { suggestDeclaration } from './suggest.ts'
import { summarizeEntry, summarizeRule, summarizeWithLocation } from './summaries.ts'

const LISTED_DIFFERENCES = 100
/** Finding a location formats a stack, which is too slow for thousands of unmet expectations. */
const LOCATED_UNMET = 50
const NO_DETAILS = { differences: [], moreDifferences: 0, matched: [], hints: [] }

export interface Findings {
  readonly report: Report
  /** The rule that the first failure concerns. */
  readonly culprit: Rule | undefined
}

/** Explains `records`. With `includeUnmet`, also the expectations below their minimum. */
export function buildReport(
  session: Session,
  records: readonly FailureRecord[],
  includeUnmet: boolean,
  entries: readonly Entry[] = session.journal.entries,
): Findings {
  const { ledger } = session
  const pairs = new Map<Rule, number[]>()
  const isWanted = (rule: Rule) => rule.calls + (pairs.get(rule)?.length ?? 0) < rule.min
  const candidates = [...ledger.expectations.filter((rule) => rule.max > 0), ...ledger.stubs.toReversed()]
  let culprit: Rule | undefined

  const explain = (record: FailureRecord): Failure => {
    const { kind, entry, request, waitingFor, cause } = record
    const miss = kind === 'unexpected' && entry ? closestRule(entry, candidates, isWanted) : undefined
    const rule = miss?.rule ?? record.rule
    const wasWanted = rule !== undefined && isWanted(rule)
    if (wasWanted && !entry?.rule) pairs.set(rule, [...(pairs.get(rule) ?? []), request.number])
    culprit ??= rule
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
      ...(rule && { expectation: summarizeWithLocation(rule) }),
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
  const unmet = includeUnmet ? ledger.expectations.filter((rule) => rule.calls < rule.min) : []
  const held = entries.find((entry) => summarizeEntry(entry).isInFlight)
  for (const [index, rule] of unmet.entries()) {
    const pairedRequest = pairs.get(rule)?.[0]
    const hint =
      held &&
      `${held.method} ${held.url.href} is still in flight, and the app may be waiting for it. Await the app's work, or use verify({ timeout }).`
    failures.push({
      kind: 'unmet',
      expectation: index < LOCATED_UNMET ? summarizeWithLocation(rule) : summarizeRule(rule),
      ...NO_DETAILS,
      hints: hint && index === 0 ? [printable(hint, 400)] : [],
      ...(pairedRequest !== undefined && { pairedRequest }),
    })
  }
  const report: Report = {
    failures,
    order: ledger.order,
    expectations: ledger.expectations.map(summarizeRule),
    stubs: ledger.stubs.map(summarizeRule),
    requests: entries.map(summarizeEntry),
  }
  return { report, culprit: culprit ?? unmet[0] }
}

function timingHint({ entry, waitingFor }: FailureRecord, entries: readonly Entry[]): string | undefined {
  if (!entry || !waitingFor) return undefined
  const overlaps = (other: Entry) =>
    other.startedAt < (entry.endedAt ?? Infinity) && entry.startedAt < (other.endedAt ?? Infinity)
  const rival = entries.find(
    (other) => other.rule === waitingFor && other.number > entry.number && overlaps(other),
  )
  return (
    rival &&
    `Requests ${entry.number} and ${rival.number} were in flight together. If their order does not matter, declare them in server.inAnyOrder(() => { … }).`
  )
}

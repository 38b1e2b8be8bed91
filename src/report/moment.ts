import type { Declaration } from '../expectations/declaration.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { Moment, RequestSummary } from './report.ts'
import { summarizeEntry } from './summaries.ts'

/** The requests that each declaration took, in order. */
type Taken = ReadonlyMap<Declaration | undefined, readonly RecordedRequest[]>

/** How things stood when a request came out of order. `failed` was meant for the expectation that it waited for. */
export function momentOf(record: FailureRecord, taken: Taken, failed: RequestSummary | undefined): Moment {
  const { request, declaration, waitingFor } = record

  const later = takenAfter(request.number, taken.get(waitingFor)).first
  const awaited = later ? summarizeEntry(later) : failed
  return {
    calls: declaration!.calls - takenAfter(request.number, taken.get(declaration)).count,
    waitingForCalls: record.waitingForCalls!,
    ...(awaited && { awaited }),
  }
}

export function timingHint({ entry, waitingFor }: FailureRecord, taken: Taken): string | undefined {
  if (!entry || !waitingFor) return undefined
  const rival = takenAfter(entry.number, taken.get(waitingFor)).first
  const overlaps =
    rival && rival.startedAt < (entry.endedAt ?? Infinity) && entry.startedAt < (rival.endedAt ?? Infinity)
  if (!overlaps) return undefined
  return `Requests ${entry.number} and ${rival.number} were in flight together. If their order does not matter, declare them in server.inAnyOrder(() => { … }).`
}

/** By bisection, since thousands of failures may ask about thousands of requests. */
function takenAfter(number: number, entries: readonly RecordedRequest[] = []) {
  let low = 0
  let high = entries.length
  while (low < high) {
    const middle = (low + high) >> 1
    if (entries[middle]!.number > number) high = middle
    else low = middle + 1
  }
  return { first: entries[low], count: entries.length - low }
}

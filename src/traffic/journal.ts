import type { Declaration } from '../expectations/declaration.ts'
import type { Difference } from '../matchers/values/difference.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { Limits } from '../request/limits.ts'
import type { RecordedRequest, RequestFailureKind } from './recorded-request.ts'

export interface Problem {
  readonly kind: RequestFailureKind | 'contract'
  readonly declaration?: Declaration | undefined
  readonly waitingFor?: Declaration | undefined
  /** For `error` and `contract`: what went wrong, as the end of a sentence about the request. */
  readonly cause?: string
  readonly differences?: readonly Difference[]
}

/** A failure outlives its request's place in the journal. */
export interface FailureRecord extends Problem {
  readonly request: { readonly number: number; readonly method: string; readonly url: string }
  /** Kept for the first failures only, which are the ones that a report explains in full. */
  readonly entry: RecordedRequest | undefined
  /** Where the app made the request, if its client could tell. */
  site?: CallSite
}

const EXPLAINED_FAILURES = 100

/** The judged requests in order, within a budget of memory, and every failure. */
export class Journal {
  readonly failures: FailureRecord[] = []
  total = 0
  readonly #limits: Limits
  #entries: Array<RecordedRequest | undefined> = []
  #oldest = 0
  #bytes = 0

  constructor(limits: Limits) {
    this.#limits = limits
  }

  get entries(): RecordedRequest[] {
    return this.#entries.slice(this.#oldest) as RecordedRequest[]
  }

  add(entry: RecordedRequest): void {
    entry.number = ++this.total
    entry.weight = 0
    this.#entries.push(entry)
    this.reweigh(entry)
  }

  /** Call when an entry has gained a body. */
  reweigh(entry: RecordedRequest): void {
    if (entry.weight === undefined) return
    const weight = (entry.hasArrived ? entry.body.size : 0) + (entry.response?.content?.length ?? 0)
    this.#bytes += weight - entry.weight
    entry.weight = weight
    const { journalRequests, journalBytes } = this.#limits
    for (
      let kept = this.#entries.length - this.#oldest;
      kept > journalRequests || (kept > 1 && this.#bytes > journalBytes);
      kept--
    ) {
      this.#dropOldest()
    }
  }

  fail(entry: RecordedRequest, problem: Problem): FailureRecord {
    if (problem.kind !== 'contract') entry.outcome = problem.kind
    const record = describeFailure(entry, problem)
    this.failures.push(
      this.failures.length < EXPLAINED_FAILURES ? record : { ...record, entry: undefined, differences: [] },
    )
    return record
  }

  #dropOldest(): void {
    const entry = this.#entries[this.#oldest]!
    this.#bytes -= entry.weight!
    entry.weight = undefined
    this.#entries[this.#oldest++] = undefined
    if (this.#oldest * 2 < this.#entries.length) return
    this.#entries = this.#entries.slice(this.#oldest)
    this.#oldest = 0
  }
}

export function describeFailure(entry: RecordedRequest, problem: Problem): FailureRecord {
  return { ...problem, entry, request: { number: entry.number, method: entry.method, url: entry.url.href } }
}

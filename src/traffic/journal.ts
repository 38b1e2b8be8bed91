import type { Problem } from '../expectations/choice.ts'
import { lighten } from '../matchers/values/lighten.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { Limits } from '../request/limits.ts'
import type { RequestHead } from '../request/request.ts'
import type { RecordedRequest } from './recorded-request.ts'

/** A failure outlives its request's place in the journal. */
export interface FailureRecord extends Problem {
  readonly request: { readonly number: number; readonly method: string; readonly url: string } & Pick<
    RequestHead,
    'webSocket'
  >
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
    return this.latest(Infinity)
  }

  latest(count: number): RecordedRequest[] {
    return this.#entries.slice(Math.max(this.#oldest, this.#entries.length - count)) as RecordedRequest[]
  }

  add(entry: RecordedRequest): void {
    this.total++
    entry.number = this.total
    entry.weight = 0
    this.#entries.push(entry)
    this.reweigh(entry)
  }

  /** Call when an entry has gained a body. */
  reweigh(entry: RecordedRequest): void {
    if (entry.weight === undefined) return
    const weight = (entry.hasArrived ? entry.body.size : 0) + (entry.response?.size ?? 0)
    this.#bytes += weight - entry.weight
    entry.weight = weight
    while (this.#isOverBudget()) this.#dropOldest()
  }

  /** Adds the entry too, if it is new. */
  fail(entry: RecordedRequest, problem: Problem): void {
    if (entry.number === 0) this.add(entry)
    if (problem.kind !== 'contract') entry.outcome = problem.kind
    const record = describeFailure(entry, problem)
    if (this.failures.length >= EXPLAINED_FAILURES) {
      this.failures.push({ ...record, entry: undefined, differences: [] })
    } else {
      this.failures.push({ ...record, differences: lighten(problem.differences ?? []) })
    }
  }

  #isOverBudget(): boolean {
    const kept = this.#entries.length - this.#oldest
    return kept > this.#limits.journalRequests || (kept > 1 && this.#bytes > this.#limits.journalBytes)
  }

  #dropOldest(): void {
    const entry = this.#entries[this.#oldest]!
    this.#bytes -= entry.weight!
    entry.weight = undefined
    if (entry.declaration) entry.declaration.forgottenCalls++
    this.#entries[this.#oldest] = undefined
    this.#oldest++
    if (this.#oldest * 2 < this.#entries.length) return
    this.#entries = this.#entries.slice(this.#oldest)
    this.#oldest = 0
  }
}

export function describeFailure(entry: RecordedRequest, problem: Problem): FailureRecord {
  const { number, method, url, webSocket } = entry
  return { ...problem, entry, request: { number, method, url: url.href, webSocket } }
}

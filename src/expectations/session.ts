import { networkError } from '../responses/reply.ts'
import type { Call } from './call.ts'
import type { Entry } from './entry.ts'
import type { FailureRecord, Problem } from './journal.ts'
import { Journal } from './journal.ts'
import { Ledger } from './ledger.ts'
import type { Settings } from './settings.ts'
import { Turns } from './turns.ts'

/**
 * All that a server knows between two resets. A reset starts a new session instead of clearing this
 * one, so that late requests and a late `verify()` cannot touch the next test.
 */
export class Session {
  readonly settings: Settings
  readonly ledger: Ledger
  readonly journal: Journal
  readonly turns = new Turns()
  readonly calls = new Set<Call>()
  /** Requests that cannot be judged until their streamed body ends. */
  readonly openUploads = new Set<Entry>()
  readonly listeners = new Set<() => void>()
  /** How many failures the latest verification that failed has told of. */
  reportedFailures = 0
  /** The error for requests that come, or are still held, after the session has ended. */
  cancellation: Error | undefined

  constructor(settings: Settings) {
    this.settings = settings
    this.ledger = new Ledger(settings.order)
    this.journal = new Journal(settings.limits)
  }

  /** Holds the call until it ends, or the client or the session gives up on it. */
  track(call: Call): void {
    const { signal } = call.incoming
    if (this.cancellation) return call.fail(this.cancellation, true)
    if (signal?.aborted) return call.fail(signal.reason)
    const onAbort = () => call.fail(signal?.reason)
    signal?.addEventListener('abort', onAbort)
    this.calls.add(call)
    call.onEnd(() => {
      signal?.removeEventListener('abort', onAbort)
      this.calls.delete(call)
    })
  }

  record(entry: Entry): void {
    this.journal.add(entry)
    this.changed()
  }

  fail(entry: Entry, problem: Problem): FailureRecord {
    const failure = this.journal.fail(entry, problem)
    this.changed()
    return failure
  }

  changed(): void {
    for (const listener of this.listeners) listener()
  }

  cancel(why: string): void {
    this.cancellation ??= Object.assign(networkError(), {
      message: `Failed to fetch: the mock server ${why}.`,
    })
    for (const call of this.calls) call.fail(this.cancellation, true)
    this.changed()
  }
}

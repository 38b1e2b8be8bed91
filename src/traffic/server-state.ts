import { Declarations } from '../expectations/declarations.ts'
import { networkError } from '../responses/reply.ts'
import type { Call } from './call.ts'
import type { FailureRecord, Problem } from './journal.ts'
import { Journal } from './journal.ts'
import { Queue } from './queue.ts'
import type { RecordedRequest } from './recorded-request.ts'
import type { Settings } from './settings.ts'

/**
 * All that a server knows between two resets. A reset starts a new state instead of clearing this
 * one, so that late requests and a late `verify()` cannot touch the next test.
 */
export class ServerState {
  readonly settings: Settings
  readonly declarations: Declarations
  readonly journal: Journal
  readonly queue = new Queue()
  readonly calls = new Set<Call>()
  /** Requests that cannot be judged until their streamed body ends. */
  readonly openUploads = new Set<RecordedRequest>()
  readonly listeners = new Set<() => void>()
  /** How many failures the latest verification that failed has told of. */
  reportedFailures = 0
  /** The error for requests that come, or are still held, after the state has ended. */
  cancellation: Error | undefined

  constructor(settings: Settings) {
    this.settings = settings
    this.declarations = new Declarations(settings.order)
    this.journal = new Journal(settings.limits)
  }

  /** Holds the call until it ends, or the client or the state gives up on it. */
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

  record(entry: RecordedRequest): void {
    this.journal.add(entry)
    this.changed()
  }

  fail(entry: RecordedRequest, problem: Problem): FailureRecord {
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

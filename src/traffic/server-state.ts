import type { Problem } from '../expectations/choice.ts'
import type { Declaration } from '../expectations/declaration.ts'
import { Declarations } from '../expectations/declarations.ts'
import type { RequestHead } from '../request/request.ts'
import { NO_PARAMS } from '../request/request.ts'
import { networkError } from '../responses/reply.ts'
import type { UnmetHint } from './binding.ts'
import type { Call } from './call.ts'
import { Journal } from './journal.ts'
import { Queue } from './queue.ts'
import type { RecordedRequest } from './recorded-request.ts'
import type { Settings } from './settings.ts'
import type { Verdict } from './verdict.ts'

const KEPT_PASSTHROUGHS = 200
/** Fewer, since they keep their bodies. */
const KEPT_FOR_APP = 50

/**
 * All that a server knows between two resets. A reset starts a new state instead of clearing this
 * one, so that late requests and a late `verify()` cannot touch the next test.
 */
export class ServerState {
  readonly settings: Settings
  readonly unmetHints: ReadonlySet<UnmetHint>
  readonly declarations: Declarations
  readonly journal: Journal
  readonly queue = new Queue()
  readonly calls = new Set<Call>()
  /** Requests that cannot be judged until their streamed body ends, each with the declaration that needs it. */
  readonly openUploads = new Map<RecordedRequest, Declaration | undefined>()
  /** The latest requests that the option `passthrough` took, which may explain an unmet expectation. */
  readonly passedThrough: RequestHead[] = []
  /** The same for those that went to the app's own server because nothing matched them. Assets and pages are not among them. */
  readonly sentToApp: RecordedRequest[] = []
  readonly listeners = new Set<() => void>()
  /** Set by `explore`, which holds responses back and plants faults. */
  alterVerdict: ((verdict: Verdict, call: Call) => Verdict) | undefined
  /** How many failures the latest verification that failed has told of. */
  reportedFailures = 0
  /** The error for requests that come, or are still held, after a reset or a close. */
  cancellation: Error | undefined

  constructor(settings: Settings, unmetHints: ReadonlySet<UnmetHint>) {
    this.settings = settings
    this.unmetHints = unmetHints
    this.declarations = new Declarations(settings.order)
    this.journal = new Journal(settings.limits)
  }

  /** Holds the call until it ends, or until the client gives up or the server is reset. */
  track(call: Call): void {
    const { signal } = call.incoming
    if (this.cancellation) return call.cutOff({ type: 'error', error: this.cancellation, isCancelled: true })
    const onAbort = () => call.cutOff({ type: 'error', error: signal?.reason })
    if (signal?.aborted) return onAbort()
    signal?.addEventListener('abort', onAbort)
    this.calls.add(call)
    call.onEnd(() => {
      signal?.removeEventListener('abort', onAbort)
      this.calls.delete(call)
    })
  }

  /** The one place where a verdict changes the counts and the journal. */
  record(entry: RecordedRequest, verdict: Verdict): void {
    this.openUploads.delete(entry)
    switch (verdict.type) {
      case 'needs-body':
        this.openUploads.set(entry, verdict.declaration)
        break
      case 'passthrough':
        if (!verdict.isUndeclared) this.#notePassthrough(entry)
        else if (verdict.isForApp) this.#noteSentToApp(entry)
        break
      case 'taken':
        if (!verdict.isUncounted) verdict.declaration.calls++
        entry.declaration = verdict.declaration
        entry.outcome = verdict.declaration.isStub ? 'stubbed' : 'matched'
        this.journal.add(entry)
        break
      case 'delegated':
      case 'aborted':
        entry.outcome = verdict.type
        this.journal.add(entry)
        break
      case 'failed':
        entry.declaration = verdict.takenBy
        if (verdict.takenBy) verdict.takenBy.calls++
        else entry.params = NO_PARAMS
        this.journal.fail(entry, verdict.problem)
        break
      case 'forgiven':
        this.journal.fail(entry, verdict.problem)
    }
    this.changed()
  }

  /** Undoes the call that a request made, if it made one. */
  takeBack(entry: RecordedRequest): void {
    if (!entry.declaration) return
    entry.declaration.calls--
    entry.declaration = undefined
    entry.outcome = 'aborted'
    this.declarations.reconsider()
    this.changed()
  }

  /** Records a failure that judging did not find: a binding did, or it showed afterwards. */
  fail(entry: RecordedRequest, problem: Problem): void {
    this.journal.fail(entry, problem)
    this.changed()
  }

  changed(): void {
    for (const listener of this.listeners) listener()
  }

  cancel(why: string): void {
    this.cancellation ??= Object.assign(networkError(), {
      message: `Failed to fetch: the mock server ${why}.`,
    })
    for (const call of this.calls) call.cutOff({ type: 'error', error: this.cancellation, isCancelled: true })
    this.changed()
  }

  #noteSentToApp(entry: RecordedRequest): void {
    this.sentToApp.push(entry)
    if (this.sentToApp.length > KEPT_FOR_APP) this.sentToApp.shift()
  }

  #notePassthrough({ method, url, headers, webSocket }: RequestHead): void {
    this.passedThrough.push({ method, url, headers, webSocket })
    if (this.passedThrough.length > KEPT_PASSTHROUGHS) this.passedThrough.shift()
  }
}

import type { CallSite } from '../platform/call-site.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { settlesWithin, startRealTimer } from '../platform/real-timer.ts'
import { buildReport } from '../report/build.ts'
import { startStackAt, VerificationError } from '../report/errors.ts'
import { withSourceLines } from '../report/source-lines.ts'
import { describeFailure } from '../traffic/journal.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** The options of `server.verify()`. */
export interface VerifyOptions {
  /** How many real milliseconds to wait for missing calls. A failed request ends the wait at once. */
  timeout?: number
}

export async function verifyState(
  state: ServerState,
  flushes: ReadonlySet<() => Promise<unknown>>,
  timeout: number,
  site: CallSite | undefined,
): Promise<void> {
  const { journal, declarations, openUploads } = state
  const { waitMs } = state.settings.limits
  const hasFailed = () => journal.failures.length > 0
  const isComplete = () => openUploads.size === 0 && declarations.isSatisfied
  const patience = () =>
    hasFailed() || isComplete() ? 0 : Math.max(timeout, openUploads.size > 0 ? waitMs : 0)
  let lastJudged = 0
  const rejectIfWrong = async () => {
    lastJudged = journal.total
    if (hasFailed() || !isComplete()) throw await verificationError(state, site)
  }
  const afterEarlierRequests = async <T>(inspect: () => MaybePromise<T>): Promise<T> => {
    if (flushes.size > 0)
      await settlesWithin(Promise.allSettled([...flushes].map((flush) => flush())), waitMs)
    // In its own turn, `inspect` sees every earlier request and no later one.
    return new Promise<T>((resolve) => state.queue.run(() => resolve(inspect())))
  }

  const wait = await afterEarlierRequests<number | void>(() => patience() || rejectIfWrong())
  if (wait) {
    await until(
      state,
      wait,
      () =>
        hasFailed() ||
        state.cancellation !== undefined ||
        (openUploads.size === 0 && (timeout === 0 || declarations.isSatisfied)),
    )
    await afterEarlierRequests(rejectIfWrong)
  }

  // A response function that throws at once, or a body that breaks the contract, shows a moment after the verdict.
  if (state.calls.size > 0) await new Promise<void>((resolve) => startRealTimer(0, resolve))
  if (journal.failures.some(({ request }) => request.number <= lastJudged))
    throw await verificationError(state, site)
}

function until(state: ServerState, ms: number, isDone: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    const stop = () => {
      state.listeners.delete(check)
      cancelTimer()
      resolve()
    }
    const check = () => isDone() && stop()
    const cancelTimer = startRealTimer(ms, stop)
    state.listeners.add(check)
    check()
  })
}

async function verificationError(state: ServerState, site: CallSite | undefined): Promise<VerificationError> {
  const cause =
    'its upload is still in flight, and a matcher needs the whole body. End the stream before verify(), or raise limits.waitMs'
  const open = [...state.openUploads].map((entry) =>
    describeFailure(entry, { kind: 'error', declaration: entry.declaration, cause }),
  )
  state.reportedFailures = state.journal.failures.length
  const { report, culprit } = buildReport(state, [...state.journal.failures, ...open], true)
  return startStackAt(
    new VerificationError(await withSourceLines(report)),
    site,
    culprit?.site,
    state.journal.failures[0]?.site,
  )
}

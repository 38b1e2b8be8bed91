import type { Declaration } from '../expectations/declaration.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { settlesWithin, startRealTimer } from '../platform/real-timer.ts'
import { buildVerificationReport } from '../report/build.ts'
import { startStackAt, VerificationError } from '../report/errors.ts'
import { withSourceLines } from '../report/source-lines.ts'
import { describeFailure } from '../traffic/journal.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { waitUntil } from './wait-until.ts'

/** The options of `server.verify()`. */
export interface VerifyOptions {
  /** How many real milliseconds to wait for missing calls. A failed request ends the wait at once. */
  timeout?: number
}

type Flushes = ReadonlySet<() => Promise<unknown>>

export async function verifyState(
  state: ServerState,
  flushes: Flushes,
  timeout: number,
  site: CallSite | undefined,
): Promise<void> {
  const { journal, declarations, openUploads } = state
  const hasFailed = () => journal.failures.length > 0
  const isComplete = () => openUploads.size === 0 && declarations.isSatisfied
  const isWorthWaiting = () => {
    if (hasFailed()) return false
    return openUploads.size > 0 || (timeout > 0 && !declarations.isSatisfied)
  }
  let lastJudged = 0
  const rejectIfWrong = async () => {
    lastJudged = journal.total
    if (hasFailed() || !isComplete()) throw await verificationError(state, site)
  }

  const mustWait = await afterEarlierRequests<true | void>(
    state,
    flushes,
    () => isWorthWaiting() || rejectIfWrong(),
  )
  if (mustWait) {
    const patience = Math.max(timeout, openUploads.size > 0 ? state.settings.limits.waitMs : 0)
    await waitUntil(state, patience, () => state.cancellation !== undefined || !isWorthWaiting())
    await afterEarlierRequests(state, flushes, rejectIfWrong)
  }

  // A response function that throws at once, or a body that breaks the contract, shows a moment after the verdict.
  if (state.calls.size > 0) await new Promise<void>((resolve) => startRealTimer(0, resolve))
  const hasFailedSince = journal.failures.some(({ request }) => request.number <= lastJudged)
  if (hasFailedSince) throw await verificationError(state, site)
}

/** Runs `inspect` in a turn of its own, where it sees every request that was made before and no later one. */
export async function afterEarlierRequests<T>(
  state: ServerState,
  flushes: Flushes,
  inspect: () => MaybePromise<T>,
): Promise<T> {
  if (flushes.size > 0) {
    const flushed = Promise.allSettled([...flushes].map((flush) => flush()))
    await settlesWithin(flushed, state.settings.limits.waitMs)
  }
  // Wrapped, so that later requests do not wait for a report to be finished.
  const { result } = await state.queue.inTurn(() => ({ result: inspect() }))
  return result
}

/** `awaited` is a declaration whose next request did not come. */
export async function verificationError(
  state: ServerState,
  site: CallSite | undefined,
  awaited?: Declaration,
): Promise<VerificationError> {
  const { failures } = state.journal
  const cause =
    'its upload is still in flight, and a matcher needs the whole body. End the stream before verify(), or raise limits.waitMs'
  const open = [...state.openUploads].map(([entry, declaration]) =>
    describeFailure(entry, { kind: 'error', declaration, cause }),
  )
  state.reportedFailures = failures.length
  const { report, culprit } = buildVerificationReport(state, [...failures, ...open], awaited)
  const error = new VerificationError(await withSourceLines(report))
  return startStackAt(error, site, culprit?.site, failures[0]?.site)
}

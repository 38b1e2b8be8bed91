import { describeFailure } from '../expectations/journal.ts'
import type { Session } from '../expectations/session.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { settlesWithin, startRealTimer } from '../platform/real-timer.ts'
import { buildReport } from '../report/build.ts'
import { startStackAt, VerificationError } from '../report/errors.ts'
import { withSourceLines } from '../report/source-lines.ts'

/** The options of `server.verify()`. */
export interface VerifyOptions {
  /** How many real milliseconds to wait for missing calls. A failed request ends the wait at once. */
  timeout?: number
}

export async function verifySession(
  session: Session,
  flushes: ReadonlySet<() => Promise<unknown>>,
  timeout: number,
  site: CallSite | undefined,
): Promise<void> {
  const { journal, ledger, openUploads } = session
  const { waitMs } = session.settings.limits
  const hasFailed = () => journal.failures.length > 0
  const isComplete = () => openUploads.size === 0 && ledger.isSatisfied
  const patience = () =>
    hasFailed() || isComplete() ? 0 : Math.max(timeout, openUploads.size > 0 ? waitMs : 0)
  let lastJudged = 0
  const rejectIfWrong = async () => {
    lastJudged = journal.total
    if (hasFailed() || !isComplete()) throw await verificationError(session, site)
  }
  const afterEarlierRequests = async <T>(inspect: () => MaybePromise<T>): Promise<T> => {
    if (flushes.size > 0)
      await settlesWithin(Promise.allSettled([...flushes].map((flush) => flush())), waitMs)
    // In its own turn, `inspect` sees every earlier request and no later one.
    return new Promise<T>((resolve) => session.turns.run(() => resolve(inspect())))
  }

  const wait = await afterEarlierRequests<number | void>(() => patience() || rejectIfWrong())
  if (wait) {
    await until(
      session,
      wait,
      () =>
        hasFailed() ||
        session.cancellation !== undefined ||
        (openUploads.size === 0 && (timeout === 0 || ledger.isSatisfied)),
    )
    await afterEarlierRequests(rejectIfWrong)
  }

  // A response function that throws at once, or a body that breaks the contract, shows a moment after the verdict.
  if (session.calls.size > 0) await new Promise<void>((resolve) => startRealTimer(0, resolve))
  if (journal.failures.some(({ request }) => request.number <= lastJudged))
    throw await verificationError(session, site)
}

function until(session: Session, ms: number, isDone: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    const stop = () => {
      session.listeners.delete(check)
      cancelTimer()
      resolve()
    }
    const check = () => isDone() && stop()
    const cancelTimer = startRealTimer(ms, stop)
    session.listeners.add(check)
    check()
  })
}

async function verificationError(session: Session, site: CallSite | undefined): Promise<VerificationError> {
  const cause =
    'its upload is still in flight, and a matcher needs the whole body. End the stream before verify(), or raise limits.waitMs'
  const open = [...session.openUploads].map((entry) =>
    describeFailure(entry, { kind: 'error', rule: entry.rule, cause }),
  )
  session.reportedFailures = session.journal.failures.length
  const { report, culprit } = buildReport(session, [...session.journal.failures, ...open], true)
  return startStackAt(
    new VerificationError(await withSourceLines(report)),
    site,
    culprit?.site,
    session.journal.failures[0]?.site,
  )
}

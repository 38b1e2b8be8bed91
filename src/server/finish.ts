import type { CallSite } from '../platform/call-site.ts'
import { startStackAt } from '../report/errors.ts'
import type { VerificationError } from '../report/errors.ts'
import { coreOf } from './assemble.ts'
import type { MockServer } from './mock-server.ts'
import { verifyState } from './verify.ts'

interface Ending {
  readonly hasFailed: boolean
  /** The app runs beside the test, as in a page, so its last request may be a moment away. */
  readonly waitsForCalls?: boolean
  /** Where the error's stack starts. Without it, that is the expectation or request concerned, or else `testSite`. */
  readonly site?: CallSite
  readonly testSite?: CallSite
}

/**
 * Verifies and closes a test's server. A test that has failed by itself stopped early, so its unmet
 * expectations say nothing new: it is only told of failed requests, which may be the cause, and of each just once.
 */
export async function finishTest(
  server: MockServer,
  { hasFailed, waitsForCalls, site, testSite }: Ending,
): Promise<void> {
  const { state, flushes, settings } = coreOf(server)
  const { reportedFailures } = state
  try {
    await verifyState(state, flushes, waitsForCalls && !hasFailed ? settings.limits.waitMs : 0, site)
  } catch (error) {
    const failed = (error as Partial<VerificationError>).report?.failures.filter(
      ({ kind }) => kind !== 'unmet',
    )
    if (!hasFailed || !failed || failed.length > reportedFailures)
      throw startStackAt(error as Error, error as Error, testSite)
  } finally {
    await server.close()
  }
}

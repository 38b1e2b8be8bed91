import type { CallSite } from '../platform/call-site.ts'
import { startStackAt } from '../report/errors.ts'
import type { VerificationError } from '../report/errors.ts'
import { portOf } from './assemble.ts'
import type { MockServer } from './mock-server.ts'
import { verifySession } from './verify.ts'

/**
 * Verifies and closes a test's server. A test that has failed by itself stopped early, so its unmet
 * expectations say nothing new: it is only told of failed requests, which may be the cause, and of each just once.
 * Without a `site`, the error's stack starts at the expectation or request concerned, and else at `testSite`.
 */
export async function finishTest(
  server: MockServer,
  { hasFailed, site, testSite }: { hasFailed: boolean; site?: CallSite; testSite?: CallSite },
): Promise<void> {
  const { session, flushes } = portOf(server)
  const { reportedFailures } = session
  try {
    await verifySession(session, flushes, 0, site)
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

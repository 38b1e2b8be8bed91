import type { RelayedTest } from './relayed-test.ts'
import { currentTest, isOwner } from './tests.ts'
import { wrapEmit } from './wrap-emit.ts'

const NOTICE =
  'expectwire kept this server up for the other tests. It had failed a request for one test, and the app left this unhandled:'

/**
 * A server that handles no network errors would exit when one test's request is refused or cut off, and fail every
 * other test. A fault that a test declares is the app's to survive, and so is all else.
 */
export function surviveOwnErrors(): void {
  wrapEmit(process, (event, [error], emit) => {
    if (event !== 'uncaughtException' && event !== 'unhandledRejection') return emit()
    const test = currentTest()
    if (!test || !isOursToSurvive(test)) return emit()
    console.error(NOTICE, error)
    // The handler that would have answered them has gone.
    for (const response of test.responses) response.destroy()
    return true
  })
}

/** Clients wrap or replace an error as they like, so it is known by its async context. */
function isOursToSurvive(test: RelayedTest): boolean {
  return test.hasFailedRequest && !isOwner(test)
}

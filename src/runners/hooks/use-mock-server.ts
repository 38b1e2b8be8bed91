import { captureCallSite } from '../../platform/call-site.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'
import { endTests, leaveTest } from '../intercept/between-tests.ts'
import { hasConcurrentTest, jestState } from './jest-state.ts'
import { OpenTests, OVERLAP } from './open-tests.ts'
import type { RunnerHooks } from './runner-hooks.ts'
import { findHooks } from './runner-hooks.ts'
import { runningTest } from './running-test.ts'

/**
 * Binds Node's traffic for each test of the file or `describe` that calls it, starts each test afresh, and
 * verifies after it. It takes the runner's global hooks, or those of `hooks`.
 * @example
 * const server = useMockServer({ airtight: true })
 *
 * test('loads the cart', async () => {
 *   server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
 *   await shop.cart()
 * })
 */
export function useMockServer(options: MockServerOptions = {}, hooks?: RunnerHooks): MockServer {
  const runner = findHooks(hooks)
  const tests = new OpenTests(options, captureCallSite(useMockServer))

  // Jest runs no beforeEach for a concurrent test.
  const block = jestState()?.currentDescribeBlock
  if (block) {
    runner.beforeAll?.(() => {
      if (hasConcurrentTest(block)) throw new Error(OVERLAP)
    })
  }
  // With a parameter, Jest and Mocha would wait for a callback, and Vitest would look for fixtures in it.
  runner.beforeEach(async function (this: unknown) {
    tests.begin(runningTest(this, arguments[0]))
  })
  runner.afterEach(function (this: unknown) {
    leaveTest()
    return tests.end(runningTest(this, arguments[0]))
  })
  if (runner.afterAll) runner.afterAll(() => endTests())
  else runner.after?.(() => endTests())
  return tests.server
}

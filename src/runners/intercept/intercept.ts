import { holdPatches } from '../../bindings/node/node-process.ts'
import { hintAtOtherInterceptors } from '../../bindings/node/other-interceptors.ts'
import { inScope, routing } from '../../bindings/node/routing.ts'
import { refuse } from '../../platform/arguments.ts'
import { captureCallSite } from '../../platform/call-site.ts'
import { coreOf } from '../../server/assemble.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import { finishTest } from '../../server/finish.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { refusingOutside } from './between-tests.ts'

type Test<Result> = (server: MockServer) => Result | PromiseLike<Result>

/**
 * Runs `test` with a fresh server that gets the Node traffic of its async context alone, then
 * verifies and closes. Concurrent calls do not see each other.
 * @example
 * await intercept(async (server) => {
 *   server.expect(get('https://shop.test/cart')).andRespond(withSuccess([]))
 *   await fetch('https://shop.test/cart')
 * })
 */
export function intercept<Result>(test: Test<Result>): Promise<Result>
/** As above, with the options of `createMockServer()`. */
export function intercept<Result>(options: MockServerOptions | undefined, test: Test<Result>): Promise<Result>
export async function intercept<Result>(
  first: MockServerOptions | Test<Result> | undefined,
  second?: Test<Result>,
): Promise<Result> {
  const [options, test] = typeof first === 'function' ? [undefined, first] : [first, second]
  if (typeof test !== 'function') refuse('intercept()', 'a function to run', test)
  const site = captureCallSite(intercept)
  const server = createMockServer(options)
  await server.bindTo(scopedProcess())
  let result: Result
  try {
    result = await inScopeOf(server, () => test(server))
  } catch (error) {
    const explanation = await finishTest(server, { hasFailed: true }).catch((failure: unknown) => failure)
    // A request that the app swallowed is often why the test's own assertion failed.
    if (explanation && error instanceof Error && !('cause' in error) && !('report' in error))
      Reflect.set(error, 'cause', explanation)
    throw error
  }
  await finishTest(server, { hasFailed: false, site })
  return result
}

/** Node traffic, but only what `inScopeOf` encloses. */
export function scopedProcess(): ReturnType<typeof defineBinding> {
  return defineBinding({
    attach(core) {
      const releasePatches = holdPatches()
      hintAtOtherInterceptors(core)
      const { scopedCores } = routing()
      scopedCores.set(core, refusingOutside(core, 'It was made outside the callback of intercept()'))
      return () => {
        scopedCores.delete(core)
        releasePatches()
      }
    },
  })
}

export function inScopeOf<T>(server: MockServer, run: () => T): T {
  return inScope(coreOf(server), run)
}

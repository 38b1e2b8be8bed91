import type { TestAPI } from 'vitest'
import { aroundEach, TestRunner } from 'vitest'
import { nodeProcess } from '../../bindings/node/node-process.ts'
import { inScopeOf, scopedProcess } from '../intercept/intercept.ts'
import type { ExpectwireFixtures } from './fixture.ts'
import { extendTest, isConcurrent } from './fixture.ts'

/**
 * Vitest's `test` with a `server` fixture. In Node it holds the whole process, or the test's own async
 * context under `test.concurrent`. In browser mode it holds the page, through the service worker.
 * @example
 * test('shows the cart', async ({ server }) => {
 *   server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
 *   await shop.cart()
 * })
 */
export const test: TestAPI<ExpectwireFixtures> = scopingConcurrentTests(
  extendTest((task) => (isConcurrent(task) ? scopedProcess() : nodeProcess())),
)

/**
 * A fixture cannot put its test inside an async context; only an `aroundEach` hook can. So wherever
 * this API or one derived from it is used, the suite being collected gets that hook.
 */
function scopingConcurrentTests<Api extends object>(api: Api): Api {
  const wrap = (value: unknown) => (typeof value === 'function' ? scopingConcurrentTests(value) : value)
  return new Proxy(api, {
    get(target, name) {
      const value: unknown = Reflect.get(target, name)
      const isFixed = Object.getOwnPropertyDescriptor(target, name)?.writable === false
      return isFixed || name in Function.prototype ? value : wrap(value)
    },
    apply(target, self, args: unknown[]) {
      const result: unknown = Reflect.apply(target as () => unknown, self, args)
      // Only a declaration takes a body, and only then is a suite sure to be collecting.
      if (typeof result !== 'function' && args.some((arg) => typeof arg === 'function')) addScopeHook()
      return wrap(result)
    },
  })
}

const hookedSuites = new WeakSet<object>()

function addScopeHook(): void {
  const collector = TestRunner.getCurrentSuite()
  const suite = collector.suite ?? collector.file
  if (hookedSuites.has(suite)) return
  hookedSuites.add(suite)
  aroundEach((runTest, { task }) => {
    const { server } = task.context as Partial<ExpectwireFixtures>
    return server && isConcurrent(task) ? inScopeOf(server, runTest) : runTest()
  })
}

import type { TestAPI, TestContext } from 'vitest'
// A namespace, since older versions lack some of the names.
import * as vitest from 'vitest'
import type { Binding } from '../../traffic/binding.ts'
import { endTests, testProcess } from '../intercept/between-tests.ts'
import { inScopeOf, scopedProcess } from '../intercept/intercept.ts'
import type { ExpectwireFixtures } from './fixture.ts'
import { extendTest, isConcurrent } from './fixture.ts'

const canScopeTests = 'aroundEach' in vitest && 'TestRunner' in vitest
const hookedSuites = new WeakSet<object>()

/**
 * Vitest's `test` with a `server` fixture. In Node it holds the whole process, or the test's own async
 * context under `test.concurrent`. In browser mode it holds the page, through the service worker.
 * @example
 * test('shows the cart', async ({ server }) => {
 *   server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
 *   await shop.cart()
 * })
 */
export const test: TestAPI<ExpectwireFixtures> = scopingTests(endingWithFile(extendTest(bindingFor)))

function bindingFor(task: TestContext['task']): Binding {
  if (!isConcurrent(task)) return testProcess()
  if (canScopeTests) return scopedProcess()
  throw new Error(
    'The server fixture needs Vitest 4.1 or later to keep concurrent tests apart. ' +
      'Run them in turn, or use Vitest’s own test with an intercept() from expectwire/node in each.',
  )
}

/** The gaps between tests stay guarded until the file's last hook has run. */
function endingWithFile(api: TestAPI<ExpectwireFixtures>): TestAPI<ExpectwireFixtures> {
  // oxlint-disable-next-line no-empty-pattern -- Vitest reads the fixtures that a function needs from its pattern.
  const untilEnd = ({}, use: (value: undefined) => Promise<void>) => use(undefined).finally(endTests)
  return api.extend({ expectwireFile: [untilEnd, { auto: true, scope: 'file' }] } as {}) as typeof api
}

/**
 * A fixture cannot put its test inside an async context; only an `aroundEach` hook can. So wherever
 * this API or one derived from it is used, the suite being collected gets that hook.
 */
function scopingTests<Api extends object>(api: Api): Api {
  if (!canScopeTests) return api
  const wrap = (value: unknown) => (typeof value === 'function' ? scopingTests(value) : value)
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

function addScopeHook(): void {
  const collector = vitest.TestRunner.getCurrentSuite()
  const suite = collector.suite ?? collector.file
  if (hookedSuites.has(suite)) return
  hookedSuites.add(suite)
  vitest.aroundEach((runTest, { task }) => {
    const { server } = task.context as Partial<ExpectwireFixtures>
    return server ? inScopeOf(server, runTest) : runTest()
  })
}

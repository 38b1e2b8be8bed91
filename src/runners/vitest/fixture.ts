import type { RunnerTask, TestAPI, TestContext } from 'vitest'
import { test as baseTest } from 'vitest'
import type { ServiceWorkerOptions } from '../../bindings/service-worker/service-worker.ts'
import { siteAt } from '../../platform/call-site.ts'
import { isBrowser } from '../../platform/real-network.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import { finishTest } from '../../server/finish.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'
import type { Binding } from '../../traffic/binding.ts'
import { outcomeOf } from './outcome.ts'

/** The fixtures of `expectwire/vitest`. */
export interface ExpectwireFixtures {
  /** Fresh and bound for each test, whether or not the test names it, and verified after it. */
  server: MockServer
  /** Set for a file with `test.override({ serverOptions })`, or for a project with `provide`. */
  serverOptions: MockServerOptions
  /** Used in browser mode only, and set in the same ways. */
  serviceWorkerOptions: ServiceWorkerOptions
}

declare module 'vitest' {
  interface ProvidedContext {
    serverOptions: MockServerOptions
    serviceWorkerOptions: ServiceWorkerOptions
  }
}

export function isConcurrent(task: Readonly<RunnerTask> | undefined): boolean {
  return task !== undefined && (task.concurrent === true || isConcurrent(task.suite))
}

export function extendTest(
  bindingFor: (task: TestContext['task'], options: ServiceWorkerOptions) => Binding,
): TestAPI<ExpectwireFixtures> {
  if (!('scoped' in baseTest) && !('override' in baseTest)) {
    throw new Error(
      'expectwire/vitest needs Vitest 3.2 or later. With this one, use useMockServer() from expectwire/hooks, ' +
        'or serviceWorker() from expectwire/browser in browser mode.',
    )
  }
  return baseTest.extend<ExpectwireFixtures>({
    serverOptions: [{}, { injected: true }],
    serviceWorkerOptions: [{}, { injected: true }],
    server: [
      async ({ task, serverOptions, serviceWorkerOptions }, use) => {
        const server = createMockServer(serverOptions)
        await server.bindTo(bindingFor(task, serviceWorkerOptions))
        await use(server)
        const outcome = outcomeOf(task)
        await (outcome === 'skipped'
          ? server.close()
          : finishTest(server, {
              hasFailed: outcome === 'failed',
              waitsForCalls: isBrowser(),
              testSite: siteAt(task.file.filepath, task.location?.line, task.location?.column),
            }))
      },
      { auto: true },
    ],
  }) as TestAPI<ExpectwireFixtures>
}

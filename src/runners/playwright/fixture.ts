import type {
  PlaywrightTestArgs,
  PlaywrightTestOptions,
  PlaywrightWorkerArgs,
  PlaywrightWorkerOptions,
  TestInfo,
  TestType,
} from '@playwright/test'
import { test as baseTest } from '@playwright/test'
import { routesOf } from '../../bindings/playwright/routes.ts'
import { siteAt } from '../../platform/call-site.ts'
import { buildReport } from '../../report/build.ts'
import { renderJournal } from '../../report/render-lists.ts'
import { coreOf } from '../../server/assemble.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import { finishTest } from '../../server/finish.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'

/** The fixtures of `expectwire/playwright`. */
export interface ExpectwireFixtures {
  /** Fresh and bound to the test's context, whether or not the test names it, and verified after it. */
  server: MockServer
  /** Set with `test.use({ serverOptions })`, or in the config's `use`. `baseUrl` defaults to the origin of `baseURL`. */
  serverOptions: MockServerOptions
}

/**
 * Playwright's `test` with a `server` fixture.
 * @example
 * test('shows the cart', async ({ page, server }) => {
 *   server.expect(get('/api/cart')).andRespond(withSuccess({ items: [] }))
 *   await page.goto('/cart')
 *   await expect(page.getByText('Your cart is empty')).toBeVisible()
 * })
 */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & ExpectwireFixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
> = baseTest.extend<ExpectwireFixtures>({
  serverOptions: [{}, { option: true }],
  // An app's own worker answers requests before any route sees them.
  serviceWorkers: ['block', { option: true, scope: 'test' }] as never,
  server: [
    async ({ context, baseURL, serverOptions }, use, testInfo) => {
      // Playwright resolves '/api' against the origin, whatever path baseURL has.
      const origin = baseURL?.startsWith('http') ? URL.parse(baseURL)?.origin : undefined
      const server = createMockServer({ baseUrl: origin, ...serverOptions })
      // The page lives on for a moment after this fixture, and may still be polling.
      await server.bindTo(routesOf(context, true))
      await use(server)
      await (testInfo.status === 'skipped' ? server.close() : finish(server, testInfo))
    },
    { auto: true },
  ],
})

async function finish(server: MockServer, testInfo: TestInfo): Promise<void> {
  const hasFailed = testInfo.status !== 'passed'
  const testSite = siteAt(testInfo.file, testInfo.line, testInfo.column)
  const error = await finishTest(server, { hasFailed, waitsForCalls: true, testSite }).catch(
    (failure: unknown) => failure as Error,
  )
  if (error || hasFailed) {
    const body = renderJournal(buildReport(coreOf(server).state, [], false).report)
    await testInfo.attach('network journal', { body, contentType: 'text/plain' })
  }
  if (error) throw error
}

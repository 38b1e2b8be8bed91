import type {
  PlaywrightTestArgs,
  PlaywrightTestOptions,
  PlaywrightWorkerArgs,
  PlaywrightWorkerOptions,
  TestType,
} from '@playwright/test'
import { test as baseTest } from '@playwright/test'
import { routesOf } from '../../bindings/playwright/routes.ts'
import { ownServers } from '../../bindings/process/server-side.ts'
import { createMockServer } from '../../server/create-mock-server.ts'
import type { MockServer } from '../../server/mock-server.ts'
import type { MockServerOptions } from '../../server/options.ts'
import { TestEnd } from './test-end.ts'
import { requireSupportedPlaywright } from './version.ts'

requireSupportedPlaywright()

/** The fixtures of `expectwire/playwright`. */
export interface ExpectwireFixtures {
  /** Fresh and bound to the test's context, whether or not the test names it, and verified after it. */
  server: MockServer
  /** Set with `test.use({ serverOptions })`, or in the config's `use`. `baseUrl` defaults to the origin of `baseURL`. */
  serverOptions: MockServerOptions
  /**
   * Also judges what the app's own servers request for this test: `true` for the one at `baseURL`, or a list of
   * origins. Each must run with `NODE_OPTIONS='--import expectwire/register'`.
   */
  serverSide: boolean | readonly string[]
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
> = baseTest.extend<ExpectwireFixtures & { _expectwireEnd: TestEnd }>({
  serverOptions: [{}, { option: true }],
  serverSide: [false, { option: true }],
  // An app's own worker answers requests before any route sees them.
  serviceWorkers: ['block', { option: true, scope: 'test' }] as never,
  _expectwireEnd: [
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use, testInfo) => {
      const end = new TestEnd(testInfo)
      await use(end)
      await end.afterContext()
    },
    { box: true },
  ],
  // What is set up before the context is torn down after it.
  context: [({ _expectwireEnd, context }, use) => use(context), { scope: 'test', box: true }],
  server: [
    async ({ _expectwireEnd: end, context, baseURL, serverOptions, serverSide }, use) => {
      // Playwright resolves '/api' against the origin, whatever path baseURL has.
      const origin = baseURL?.startsWith('http') ? URL.parse(baseURL)?.origin : undefined
      const server = createMockServer({ baseUrl: origin, ...serverOptions })
      await server.bindTo(ownServers(serverSide, baseURL))
      // The page lives on for a moment after this fixture, and may still be polling.
      await server.bindTo(routesOf(context, { outlastsServer: true }))
      await use(server)
      await end.whilePagesLive(server, context)
    },
    { auto: true },
  ],
})

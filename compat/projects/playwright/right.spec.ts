import { test as plain } from '@playwright/test'
import { createMockServer, get, post, withRedirect, withSuccess } from 'expectwire'
import { expect, playwrightRoutes, test } from 'expectwire/playwright'

// These lean on Playwright's private side, which differs from version to version.

const twice = (url: string) => Promise.all([url, url].map(async (each) => (await fetch(each)).text()))

test('own routes go first, and unrouteAll() leaves the server bound', async ({ page, context, server }) => {
  await page.goto('/blank')
  await page.route('**/continued', (route) => route.continue())
  await context.route('**/fetched', async (route) => route.fulfill({ response: await route.fetch() }))
  await context.route('**/mocked', (route) => route.fallback())
  server.stub(get('/mocked')).andRespond(withRedirect('/hop'))
  server.stub(get('/hop')).andRespond(withSuccess('mocked'))
  expect(await page.evaluate(twice, '/continued')).toEqual(['real', 'real'])
  expect(await page.evaluate(twice, '/fetched')).toEqual(['real', 'real'])
  expect(await page.evaluate(twice, '/mocked')).toEqual(['mocked', 'mocked'])
  await context.unrouteAll()
  expect(await page.evaluate(twice, '/mocked')).toEqual(['mocked', 'mocked'])
})

test('a beacon at the end is judged', async ({ page, server }) => {
  server.expect(post('/bye')).andRespond(withSuccess())
  await page.goto('/blank')
  await page.evaluate(() => addEventListener('pagehide', () => navigator.sendBeacon('/bye')))
})

plain('a closed server lets go of later documents too', async ({ context, page }) => {
  const server = createMockServer()
  await server.bindTo(playwrightRoutes(context))
  await server.close()
  await page.goto('/blank')
  expect(await page.evaluate(twice, '/free')).toEqual(['real', 'real'])
})

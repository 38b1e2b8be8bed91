import { readFile, writeFile } from 'node:fs/promises'
import type { ServerResponse } from 'node:http'
import { resolve } from 'node:path'
import { gzipSync } from 'node:zlib'
import type { Page } from '@playwright/test'
import { test as plainTest } from '@playwright/test'
import { createMockServer } from 'expectwire'
import { fromHar, toHar } from 'expectwire/har'
import { expect, test } from 'expectwire/playwright'
import { build, preview } from 'vite'
import { Shop } from '../example/shop.ts'
import { catalogue, products } from '../mocks/catalogue.ts'
import { placeOrder } from '../mocks/checkout.ts'
import { failureOf } from '../test/support/outcomes.ts'

async function checkOut(page: Page, packs = 2) {
  await page.getByRole('button', { name: 'Add Sencha' }).click({ clickCount: packs })
  await page.getByRole('button', { name: 'Check out' }).click()
}

const sendGzipped = (response: ServerResponse, status: number, body: unknown) =>
  response
    .writeHead(status, { 'content-type': 'application/json', 'content-encoding': 'gzip' })
    .end(gzipSync(JSON.stringify(body)))

/** The built example and a real API on one loopback server. The first request for the products fails. */
async function startShop(outDir: string) {
  const config = { configFile: 'example/vite.config.ts', logLevel: 'error', build: { outDir } } as const
  await build(config)
  let attempts = 0
  return preview({
    ...config,
    preview: { host: '127.0.0.1', port: 0 },
    plugins: [
      {
        name: 'api',
        configurePreviewServer({ middlewares }) {
          middlewares.use('/api/products', (_, response) =>
            sendGzipped(response, attempts++ ? 200 : 503, products),
          )
          middlewares.use('/api/orders', (_, response) => sendGzipped(response, 201, { id: 41, total: 1700 }))
        },
      },
    ],
  })
}

plainTest.describe('a recording by Playwright, with its server stopped', () => {
  let har: string
  let origin: string

  plainTest.beforeAll(async ({ browser }, testInfo) => {
    const shop = await startShop(testInfo.outputPath('shop'))
    origin = new URL(shop.resolvedUrls!.local[0]!).origin
    const path = testInfo.outputPath('shop.har')
    const context = await browser.newContext({ recordHar: { path } })
    const page = await context.newPage()
    await page.goto(origin)
    await checkOut(page)
    await expect(page.getByRole('status')).toContainText('Order 41')
    await context.close()
    await shop.close()
    har = await readFile(path, 'utf8')
  })

  plainTest('replays in Node', async () => {
    const server = createMockServer()
    fromHar(har)(server)
    const shop = new Shop({ baseUrl: `${origin}/api`, fetch: server.fetch })
    expect(await shop.products()).toEqual(products)
    expect(await shop.placeOrder([{ sku: 'A-1', quantity: 2 }])).toEqual({ id: 41, total: 1700 })
    await server.verify()
  })

  plainTest('replays in the worker', async ({ page }) => {
    await page.goto('/blank.html')
    await page.addScriptTag({
      type: 'module',
      content: `window.$RefreshReg$ = () => {}; window.$RefreshSig$ = () => (type) => type
        import('/@fs/${resolve('e2e/replay-in-worker.ts')}').then(({ replay }) => replay(${JSON.stringify(har)}))`,
    })
    await checkOut(page)
    await expect(page.getByRole('status')).toContainText('Order 41')
    await page.evaluate('server.verify()')
  })

  test('replays in Playwright, the page included', async ({ page, server }) => {
    fromHar(har)(server)
    await page.goto(origin)
    await checkOut(page)
    await expect(page.getByRole('status')).toContainText('Order 41')
  })

  test('fails a changed request, with its entry and its difference', async ({ page, server }) => {
    fromHar(har)(server)
    await page.goto(origin)
    await checkOut(page, 3)
    expect((await failureOf(server)).message).toMatch(
      /Closest: POST \S+\/api\/orders "HAR entry \d+"[^]*\$\.items\[0\]\.quantity\s+expected {2}2\s+received {2}3/,
    )
    server.reset()
  })
})

test('a journal from toHar replays through Playwright’s own routeFromHAR', async ({
  page,
  server,
  browser,
  baseURL,
}, testInfo) => {
  catalogue(server)
  placeOrder(server)
  await page.goto('/')
  await checkOut(page)
  await expect(page.getByRole('status')).toContainText('Order 7')
  const path = testInfo.outputPath('journal.har')
  await writeFile(path, JSON.stringify(toHar(server)))

  const other = await browser.newPage()
  await other.routeFromHAR(path, { url: '**/api/**' })
  await other.goto(baseURL!)
  await checkOut(other)
  await expect(other.getByRole('status')).toContainText('Order 7')
  await other.context().close()
})

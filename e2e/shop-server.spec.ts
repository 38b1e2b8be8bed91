import { get, withSuccess } from 'expectwire'
import { expect, test as base } from 'expectwire/playwright'
import { brokenCatalogue, catalogue } from '../mocks/catalogue.ts'
import { placeOrder } from '../mocks/checkout.ts'
import { PRELOAD, startServer } from './start-server.ts'

const test = base.extend<{}, { shopOrigin: string }>({
  shopOrigin: [
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const shop = await startServer('example/shop-server.ts', {
        ...PRELOAD,
        SHOP_API: 'https://shop.test/api',
      })
      await use(shop.origin)
      await shop.stop()
    },
    { scope: 'worker' },
  ],
  baseURL: ({ shopOrigin }, use) => use(shopOrigin),
})

test.use({
  serverSide: true,
  serverOptions: { baseUrl: 'https://shop.test', order: 'strict', airtight: true },
})

test('the server and the page share one order', async ({ page, server, baseURL }) => {
  catalogue(server)
  server.expect(get(`${baseURL}/api/cart`)).andRespond(withSuccess({ count: 0 }))
  placeOrder(server)
  await page.goto('/')
  await expect(page.getByRole('listitem')).toHaveCount(3)
  await expect(page.getByText('0 in your cart')).toBeVisible()
  await page.getByRole('button').click()
  await expect(page.getByRole('status')).toHaveText('Order 7 is placed.')
  expect(server.requests.map(({ side }) => side)).toEqual(['server', 'page', 'server'])
})

test('the server says so when its catalogue fails', async ({ page, server }) => {
  brokenCatalogue(server)
  await page.goto('/')
  await expect(page.getByRole('alert')).toHaveText('The shop is closed.')
})

import { expect, test } from 'expectwire/playwright'
import {
  brokenCatalogue,
  catalogue,
  catalogueAfterRetries,
  emptyCatalogue,
  loadingCatalogue,
} from '../mocks/catalogue.ts'
import { placeOrder } from '../mocks/checkout.ts'
import { liveStock } from '../mocks/stock.ts'

test('a customer checks out', async ({ page, server }) => {
  catalogue(server)
  placeOrder(server)
  await page.goto('/')
  await page.getByRole('button', { name: 'Add Sencha' }).click({ clickCount: 2 })
  await page.getByRole('button', { name: 'Check out' }).click()
  await expect(page.getByRole('status')).toHaveText('Order 7 is placed: €17.00.')
})

test('an empty shop says so', async ({ page, server }) => {
  emptyCatalogue(server)
  await page.goto('/')
  await expect(page.getByText('Nothing is for sale today.')).toBeVisible()
})

test('the page waits for a slow catalogue', async ({ page, server }) => {
  loadingCatalogue(server)
  await page.goto('/')
  await expect(page.getByText('Loading products…')).toBeVisible()
})

test('the customer can try again after an error', async ({ page, server }) => {
  brokenCatalogue(server)
  catalogueAfterRetries(server)
  await page.goto('/')
  await page.getByRole('button', { name: 'Try again' }).click()
  await expect(page.getByRole('listitem')).toHaveCount(3)
})

test('the stock falls as the customer orders', async ({ page, server }) => {
  catalogue(server)
  liveStock(server)
  await page.goto('/')
  await page.getByLabel('Show live stock').check()
  await expect(page.getByText('5 left')).toBeVisible()
  await page.getByRole('button', { name: 'Add Sencha' }).click({ clickCount: 2 })
  await page.getByRole('button', { name: 'Check out' }).click()
  await expect(page.getByText('3 left')).toBeVisible()
})

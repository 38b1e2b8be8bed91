import { test } from 'expectwire/vitest'
import { expect } from 'vitest'
import { render } from 'vitest-browser-react'
import {
  brokenCatalogue,
  catalogue,
  catalogueAfterRetries,
  emptyCatalogue,
  loadingCatalogue,
} from '../mocks/catalogue.ts'
import { placeOrder } from '../mocks/checkout.ts'
import { liveStock } from '../mocks/stock.ts'
import { ShopPage } from './shop-page.tsx'

test('a customer checks out', async ({ server }) => {
  catalogue(server)
  placeOrder(server)
  const page = await render(<ShopPage />)
  await page.getByRole('button', { name: /Add Sencha/ }).dblClick()
  await page.getByRole('button', { name: 'Check out' }).click()
  await expect.element(page.getByRole('status')).toHaveTextContent('Order 7 is placed: €17.00.')
})

test('an empty shop says so', async ({ server }) => {
  emptyCatalogue(server)
  const page = await render(<ShopPage />)
  await expect.element(page.getByText('Nothing is for sale today.')).toBeVisible()
})

test('the page waits for a slow catalogue', async ({ server }) => {
  loadingCatalogue(server)
  const page = await render(<ShopPage />)
  await expect.element(page.getByText('Loading products…')).toBeVisible()
})

test('the customer can try again after an error', async ({ server }) => {
  brokenCatalogue(server)
  catalogueAfterRetries(server)
  const page = await render(<ShopPage />)
  await page.getByRole('button', { name: 'Try again' }).click()
  await expect.element(page.getByText('Bamboo whisk')).toBeVisible()
})

test('the stock falls as the customer orders', async ({ server }) => {
  catalogue(server)
  liveStock(server)
  const page = await render(<ShopPage />)
  await page.getByLabelText('Show live stock').click()
  await expect.element(page.getByText('5 left')).toBeVisible()
  await page.getByRole('button', { name: /Add Sencha/ }).dblClick()
  await page.getByRole('button', { name: 'Check out' }).click()
  await expect.element(page.getByText('3 left')).toBeVisible()
})

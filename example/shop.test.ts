import { test } from 'expectwire/vitest'
import { expect, vi } from 'vitest'
import { brokenCatalogue, catalogueAfterRetries, products } from '../mocks/catalogue.ts'
import { giftNote, placeOrder, shippingQuote, signIn } from '../mocks/checkout.ts'
import { liveStock } from '../mocks/stock.ts'
import { Shop } from './shop.ts'

const shop = new Shop({ baseUrl: 'https://shop.test/api' })

test('tries again while the shop is unavailable', async ({ server }) => {
  catalogueAfterRetries(server)
  expect(await shop.products()).toEqual(products)
})

test('does not try again after any other error', async ({ server }) => {
  brokenCatalogue(server)
  await expect(shop.products()).rejects.toThrow('500')
})

test('signs in, gets a quote, orders and attaches a note', async ({ server }) => {
  for (const scenario of [signIn, shippingQuote, placeOrder, giftNote]) scenario(server)
  const token = await shop.signIn('customer@shop.test', 'open sesame')
  expect(await shop.shippingQuote('1011 AB')).toBe(495)
  const order = await shop.placeOrder([{ sku: 'A-1', quantity: 2 }], token)
  await shop.attachGiftNote(order.id, new File(['Happy birthday!'], 'note.txt'))
  expect(server.requests[2]!.headers.get('authorization')).toBe('Bearer example-token')
})

test('hears of the stock that an order takes', async ({ server }) => {
  liveStock(server)
  const listener = vi.fn()
  const stop = shop.watchStock(['A-1', 'B-2'], listener)
  await expect.poll(() => listener).toHaveBeenCalledWith({ sku: 'A-1', left: 5 })
  await shop.placeOrder([{ sku: 'A-1', quantity: 2 }])
  await expect.poll(() => listener).toHaveBeenLastCalledWith({ sku: 'A-1', left: 3 })
  stop()
})

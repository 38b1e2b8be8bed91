import { get, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { expect } from 'vitest'

test.override({ serverOptions: { baseUrl: 'https://shop.test/api' } })

test('loads the cart', async ({ server }) => {
  server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))

  const response = await fetch('https://shop.test/api/cart')
  expect(await response.json()).toEqual({ items: [] })
})

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { get, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'

test('loads the cart', () =>
  intercept(async (server) => {
    server.expect(get('https://shop.test/cart')).andRespond(withSuccess({ items: [] }))

    const response = await fetch('https://shop.test/cart')
    assert.deepEqual(await response.json(), { items: [] })
  }))

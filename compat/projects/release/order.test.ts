import { body, post, withCreated } from 'expectwire'
import { test } from 'expectwire/vitest'

test('places the order', async ({ server }) => {
  server
    .expect(post('/orders'))
    .andExpect(body().json({ quantity: 2 }))
    .andRespond(withCreated('/orders/7'))

  await fetch('https://shop.test/orders', { method: 'POST', body: '{"quantity":2}' }).catch(() => {})
})

import { get, jsonPath, post, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { expect } from 'vitest'
// The client is imported first, and keeps `fetch` as it loads.
import { client } from './client.js'

test('right', async ({ server }) => {
  server.expect(post('/orders')).andExpect(jsonPath('$.quantity').value(2)).andRespond(withSuccess('made'))
  server.expect(get('/cart')).andRespond(withSuccess('empty'))
  const answers = await Promise.all([
    client('/orders', { method: 'POST', body: '{"quantity":2}' }),
    client('/cart'),
  ])
  expect(answers).toEqual(['made', 'empty'])
})

test('wrong', async ({ server }) => {
  server.expect(get('/cart')).andRespond(withSuccess())
  await client('/basket').catch(() => {})
})

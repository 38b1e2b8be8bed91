import { get, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'

test('swallows a wrong request', async ({ server }) => {
  server.expect(get('/users?id=1')).andRespond(withSuccess())
  await fetch('/users?id=2').catch(() => {})
})

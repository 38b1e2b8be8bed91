import { createMockServer, get, withSuccess } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { expect, test } from 'vitest'

test('binds the worker itself', async () => {
  const server = createMockServer()
  await server.bindTo(serviceWorker({ url: '/mockServiceWorker.js' }))
  server.expect(get('/api/me')).andRespond(withSuccess('ours'))

  expect(await (await fetch('/api/me')).text()).toBe('ours')
  await server.verify().finally(server.close)
})

import { createMockServer, get, withSuccess } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { expect, test } from 'vitest'

test('a missing script gives the command that fixes it, and a later start works', async () => {
  await using server = createMockServer()
  await expect(server.bindTo(serviceWorker({ url: '/nowhere.js' }))).rejects.toThrow(
    /nowhere.js[^]*npx msw init public/,
  )
  await server.bindTo(serviceWorker({ url: '/mockServiceWorker.js' }))
  server.expect(get('/a')).andRespond(withSuccess('a'))
  expect(await (await fetch('/a')).text()).toBe('a')
})

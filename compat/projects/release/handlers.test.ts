import { createMockServer, get, mswInstance, withSuccess } from 'expectwire'
import { http, HttpResponse } from 'msw'
import { setupServer } from 'msw/node'
import { expect, test } from 'vitest'

test('keeps its own handlers', async ({ onTestFinished }) => {
  const mswServer = setupServer(http.get('https://shop.test/flags', () => HttpResponse.text('own')))
  mswServer.listen()
  onTestFinished(() => mswServer.close())
  const server = createMockServer()
  await server.bindTo(mswInstance(mswServer))
  server.expect(get('https://shop.test/cart')).andRespond(withSuccess('ours'))

  expect(await (await fetch('https://shop.test/flags')).text()).toBe('own')
  expect(await (await fetch('https://shop.test/cart')).text()).toBe('ours')
  await server.verify()
})

import { createMockServer, get, withSuccess } from 'expectwire'
import { nodeProcess } from 'expectwire/node'

let server
beforeEach(async () => {
  server = createMockServer()
  await server.bindTo(nodeProcess())
})
afterEach(() => server.verify().finally(server.close))

test('loads the cart', async () => {
  server.expect(get('https://shop.test/cart')).andRespond(withSuccess({ items: [] }))

  const response = await fetch('https://shop.test/cart')
  expect(await response.json()).toEqual({ items: [] })
})

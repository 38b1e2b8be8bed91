import { readFile } from 'node:fs/promises'
import { createMockServer, get, withSuccess } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { expect, test } from 'vitest'
import { catalogueAfterRetries } from '../mocks/catalogue.ts'
import { giftNote, placeOrder, shippingQuote, signIn } from '../mocks/checkout.ts'
import { Shop } from './shop.ts'

const api = await loadOpenApi(await readFile(new URL('openapi.yaml', import.meta.url)))

async function buyTea(shop: Shop) {
  await shop.products()
  const token = await shop.signIn('customer@shop.test', 'open sesame')
  await shop.shippingQuote('1011 AB')
  const order = await shop.placeOrder([{ sku: 'A-1', quantity: 2 }], token)
  await shop.attachGiftNote(order.id, new File(['Happy birthday!'], 'note.txt'))
}

test('the client and its scenarios keep to the contract', async () => {
  await using server = createMockServer({ contract: api })
  for (const scenario of [catalogueAfterRetries, signIn, shippingQuote, placeOrder, giftNote])
    scenario(server)
  await buyTea(new Shop({ fetch: server.fetch }))
  expect(api.coverage(server.requests).table).toMatchInlineSnapshot(`
    "Operation      Request                        Status  Calls
    listProducts   GET /products                  200     1
    listProducts   GET /products                  5XX     2
    signIn         POST /sessions                 200     1
    signIn         POST /sessions                 401     -
    quoteShipping  POST /shipping/quotes          200     1
    createOrder    POST /orders                   201     1
    createOrder    POST /orders                   409     -
    attachToOrder  POST /orders/{id}/attachments  204     1

    6 of 8 statuses exercised"
  `)
})

test('the document alone can answer the client', async () => {
  await using server = createMockServer({ contract: api })
  api.stubs(server)
  await buyTea(new Shop({ fetch: server.fetch }))
  expect(server.requests.map(({ status }) => status)).toEqual([200, 200, 200, 201, 204])
})

test('a mock from before prices were in cents is caught', async () => {
  const server = createMockServer({ contract: api })
  server
    .expect(get('/api/products'))
    .andRespond(withSuccess([{ sku: 'A-1', title: 'Sencha', price: '8.50' }]))
  await new Shop({ fetch: server.fetch }).products()
  const { message } = await server.verify().catch((error) => error)
  expect(message.replace(/:\d+:\d+/, '')).toMatchInlineSnapshot(`
    "GET http://localhost/api/products broke the contract in its mocked response.

    Expectation: GET /api/products (called 1 of 1)
      declared at example/contract.test.ts.
      response body $[0].name
        expected  present
        received  (absent)
      response body $[0].price
        expected  an integer
        received  "8.50"

    Expectations (ordered)
      1. met  GET /api/products  1 of 1

    Requests
      1. GET  /api/products  200"
  `)
})

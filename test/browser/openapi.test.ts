import { get, withSuccess } from 'expectwire'
import { loadOpenApi } from 'expectwire/openapi'
import { test } from 'expectwire/vitest'
import { expect } from 'vitest'
import document from '../../example/openapi.yaml?raw'
import { Shop } from '../../example/shop.ts'
import { failureKinds } from '../support/outcomes.ts'

const api = await loadOpenApi(document)
test.override({ serverOptions: { contract: api } })

test('a contract answers and checks a page’s traffic', async ({ server }) => {
  api.stubs(server)
  expect(await new Shop().placeOrder([{ sku: 'A-1', quantity: 2 }])).toEqual({ id: 1, total: 1 })
  await server.verify()
  server.stub(get('/api/products')).andRespond(withSuccess([{}]))
  await new Shop().products()
  expect(await failureKinds(server)).toEqual(['contract'])
  server.reset()
})

import assert from 'node:assert/strict'
import { createMockServer, ExplorationError, explore, get, VerificationError, withSuccess } from 'expectwire'
import { catalogueAfterRetries } from '../mocks/catalogue.ts'
import { giftNote, placeOrder, shippingQuote, signIn } from '../mocks/checkout.ts'
import { ProductSearch } from './product-search.ts'
import { Shop } from './shop.ts'

const indented = (text: string) => text.replace(/^(?=.)/gm, '   ')
const server = createMockServer()
const shop = new Shop({ baseUrl: 'https://shop.test/api', fetch: server.fetch })

console.log('1. The app does what the scenario expects\n')
for (const scenario of [catalogueAfterRetries, signIn, shippingQuote, placeOrder, giftNote]) scenario(server)
await shop.products()
const token = await shop.signIn('customer@shop.test', 'open sesame')
await shop.shippingQuote('1011 AB')
const order = await shop.placeOrder([{ sku: 'A-1', quantity: 2 }], token)
await shop.attachGiftNote(order.id, new File(['Happy birthday!'], 'note.txt'))
await server.verify()
for (const { method, url, status } of server.requests) console.log(`   ${status} ${method} ${url.pathname}`)
console.log('   verify() passed.\n')

console.log('2. The app sends a quantity as text, and swallows the error\n')
server.reset()
for (const scenario of [catalogueAfterRetries, placeOrder]) scenario(server)
await shop.products()
await shop.placeOrder([JSON.parse('{ "sku": "A-1", "quantity": "2" }')]).catch(() => {})
const failure = await server.verify().catch((error: unknown) => error)
if (!(failure instanceof VerificationError)) throw new Error('verify() should have failed.')
console.log(indented(failure.message))

console.log(
  '\n3. The search box passes its test, and explore() finds the order of responses that breaks it\n',
)
async function searchesAsYouType() {
  server.expect(get('/api/search?q=t')).andRespond(withSuccess(['tea', 'toast']))
  server.expect(get('/api/search?q=te')).andRespond(withSuccess(['tea']))
  const search = new ProductSearch(server.fetch)
  await Promise.all([search.type('t'), search.type('te')])
  assert.deepEqual(search.results, ['tea'])
}
server.reset()
await searchesAsYouType()
await server.verify()
server.reset()
const race = await explore(server, searchesAsYouType).catch((error: unknown) => error)
if (!(race instanceof ExplorationError)) throw new Error('explore() should have found the race.')
console.log(indented(race.message))

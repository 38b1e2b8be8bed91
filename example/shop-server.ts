// The shop again, rendered on a server. It knows nothing of tests: e2e/shop-server.spec.ts starts it with the preload.
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Shop } from './shop.ts'

const shop = new Shop({ baseUrl: process.env.SHOP_API })
const SCRIPT = `<script type="module">
  const { count } = await (await fetch('/api/cart')).json()
  document.querySelector('output').value = count + ' in your cart'
</script>`

const escape = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')

async function render(method: string | undefined, path: string | undefined): Promise<string | undefined> {
  if (method === 'POST' && path === '/orders') {
    const order = await shop.placeOrder([{ sku: 'A-1', quantity: 2 }])
    return `<p role="status">Order ${order.id} is placed.</p>`
  }
  if (method !== 'GET' || path !== '/') return undefined
  const items = (await shop.products()).map(({ name }) => `<li>${escape(name)}</li>`)
  return `<ul>${items.join('')}</ul><output></output>
    <form method="post" action="/orders"><button>Order two of Sencha</button></form>${SCRIPT}`
}

const server = createServer((request, response) => {
  response.setHeader('content-type', 'text/html; charset=utf-8')
  render(request.method, request.url).then(
    (html) => response.writeHead(html ? 200 : 404).end(`<!doctype html>${html ?? 'Not found.'}`),
    () => response.writeHead(502).end('<!doctype html><p role="alert">The shop is closed.</p>'),
  )
})
server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)
})

// What each app must pass. All tests ask for the same URLs, so a mix-up between two shows.
import { body, get, post, withSuccess } from 'expectwire'
import { expect, test } from 'expectwire/playwright'

const { API } = process.env

function productPage(server, name) {
  server.expect(get(`${API}/products/7`)).andRespond(withSuccess({ name }))
  server.expect(get('/api/stock/7')).andRespond(withSuccess({ left: name.length }))
  server.expect(get(`${API}/prices/7`)).andRespond(withSuccess({ price: `price of ${name}` }))
}

for (let index = 1; index <= 20; index++) {
  test(`test ${index} gets its own data, in order`, async ({ page, server }) => {
    const name = `mock-lamp-${index}`
    productPage(server, name)
    server
      .expect(post(`${API}/orders`))
      .andExpect(body().json({ note: name }))
      .andRespond(withSuccess({ id: index }))
    await page.goto('/products/7')
    await expect(page.getByRole('heading')).toHaveText(name)
    await expect(page.getByText(`${name.length} left, price of ${name}`)).toBeVisible()
    await page.getByRole('textbox').fill(name)
    await page.getByRole('button', { name: 'Order' }).click()
    await expect(page.getByText(`Order ${index} is placed`)).toBeVisible()
    expect(server.requests.map(({ side }) => side)).toEqual(['server', 'page', 'server', 'server'])
    expect(JSON.stringify(server.requests.map(({ headers }) => [...headers]))).not.toContain(
      'expectwire-test',
    )
  })

  if (index !== 10) continue
  test('wrong: the app swallows the failure of a request', async ({ page, server }) => {
    productPage(server, 'mock-lamp')
    await page.goto('/products/7?track=1')
    await expect(page.getByText('9 left, price of mock-lamp')).toBeVisible()
  })
}

test('the request fixture belongs to the test too', async ({ request, server }) => {
  server.expect(get(`${API}/prices/7`)).andRespond(withSuccess({ price: 'mock-price' }))
  expect(await (await request.get('/api/price/7')).json()).toEqual({ price: 'mock-price' })
})

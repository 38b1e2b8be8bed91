import { get, withSuccess } from 'expectwire'
import { expect, test } from 'expectwire/playwright'

test.use({ serverOptions: { order: 'strict' } })

test('shows the cart', async ({ page, server }) => {
  server.expect(get('/api/cart')).andRespond(withSuccess({ items: [] }))

  await page.goto('/cart')
  await expect(page.getByText('0 items')).toBeVisible()
})

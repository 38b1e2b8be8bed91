import { get, withSuccess } from 'expectwire'
import { test } from 'expectwire/playwright'

test('swallows a wrong request', async ({ page, server }) => {
  server.expect(get('/users?id=1')).andRespond(withSuccess())
  await page.goto('/blank')
  await page.evaluate(() => fetch('/users?id=2').catch(() => {}))
})

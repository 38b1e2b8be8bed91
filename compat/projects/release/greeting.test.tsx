import { get, withSuccess } from 'expectwire'
import { test } from 'expectwire/vitest'
import { expect } from 'vitest'
import { render } from 'vitest-browser-react'
import { Greeting } from './greeting.tsx'

test('greets the user', async ({ server }) => {
  server.expect(get('/api/me')).andRespond(withSuccess({ name: 'Ada' }))

  const page = await render(<Greeting />)
  await expect.element(page.getByText('Hello, Ada')).toBeVisible()
})

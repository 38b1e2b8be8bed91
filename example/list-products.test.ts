import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { childProcess } from 'expectwire/node'
import { test } from 'expectwire/vitest'
import { expect } from 'vitest'
import { catalogueAfterRetries } from '../mocks/catalogue.ts'

test('the tool tries again, in a process of its own', async ({ server }) => {
  const child = childProcess()
  await server.bindTo(child)
  catalogueAfterRetries(server)

  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['example/list-products.ts', 'https://shop.test/api'],
    {
      env: { ...process.env, ...child.env },
    },
  )
  expect(stdout).toContain('Bamboo whisk: €14.00')
})

import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { expect, test } from 'vitest'
import { launchOptions } from '../../scripts/chromium.ts'
import { filesOf } from '../../test/support/doc-samples.ts'
import { createProject } from '../support/project.ts'

const CART = `<body><script>
  fetch('/api/cart').then((response) => response.json()).then(({ items }) => document.body.append(items.length + ' items'))
</script>`

/** A CommonJS project, as Playwright's own starter makes. */
function projectWith(version: string, baseURL?: string) {
  const config = JSON.stringify({ workers: 1, reporter: 'list', use: { baseURL, launchOptions } })
  return createProject(`playwright ${version}`, {
    packages: [`@playwright/test@${version}`],
    copy: ['playwright'],
    files: { ...filesOf('docs/playwright.md'), 'playwright.config.ts': `export default ${config}` },
  })
}

test.for(['1.55.0', '1.66.1'])('Playwright %s', async (version, { onTestFinished }) => {
  const hits = new Set<string>()
  const app = createServer(({ url, headers }, response) => {
    hits.add(JSON.stringify(headers).includes('x-expectwire') ? `${url} with a marker` : url!)
    response.setHeader('content-type', 'text/html').end(url === '/cart' ? CART : 'real')
  })
  onTestFinished(() => app.close().closeAllConnections())
  await once(app.listen(0, '127.0.0.1'), 'listening')
  const project = await projectWith(version, `http://127.0.0.1:${(app.address() as AddressInfo).port}`)

  expect(await project.passes('playwright test cart.spec right.spec')).toContain('4 passed')
  expect(await project.fails('playwright test wrong')).toMatch(/matched no expectation[^]*query id/)
  hits.delete('/favicon.ico')
  expect(hits).toEqual(new Set(['/cart', '/blank', '/continued', '/fetched', '/free']))
})

test('an older Playwright is told the lowest version, and another way in', async () => {
  const project = await projectWith('1.54.0')
  expect(await project.fails('playwright test cart')).toMatch(
    /1\.55 or later.*has 1\.54\.0.*httpListener\(\)/,
  )
})

import { get, withSuccess } from 'expectwire'
import { expect, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { failureOf } from '../test/support/outcomes.ts'
import { realBase } from './real-origin.ts'

const html = (text: string) => withSuccess(text, 'text/html')
const rulesFor = (url: string) =>
  JSON.stringify({ prefetch: [{ urls: [url] }], prerender: [{ urls: [url] }] })

test('speculation rules in a page fetch nothing, and stay in the document', async ({ page, server }) => {
  const base = realBase()
  server
    .stub(get(`${base}/page`))
    .andRespond(
      html(`<script type="speculationrules">${rulesFor('parsed')}</script><a href="parsed">Next</a>`),
    )
  server.expect(get(`${base}/parsed`)).andRespond(html('mocked'))
  await page.goto(`${base}/page`)
  await page.evaluate(
    (text) =>
      document.body.append(
        Object.assign(document.createElement('script'), { type: 'speculationrules', text }),
      ),
    rulesFor('added'),
  )
  await expect(page.locator('script[type=speculationrules]')).toHaveCount(2)
  await page.getByRole('link').click()
  await expect(page.locator('body')).toHaveText('mocked')
  expect(await realHitsUnder(base)).toEqual([])
})

test('a declared URL that a header’s rules fetch fails by name', async ({ page, server }) => {
  const base = realBase()
  server.stub(get(`${base}/page`)).andRespond(html('').header('speculation-rules', '"rules"'))
  server
    .stub(get(`${base}/rules`))
    .andRespond(withSuccess(rulesFor('next'), 'application/speculationrules+json'))
  server.stub(get(`${base}/next`)).andRespond(html('mocked'))
  await page.goto(`${base}/page`)
  await expect.poll(() => server.requests.length).toBeGreaterThan(2)
  expect((await failureOf(server)).message).toContain('Speculation-Rules')
  await page.close()
  server.reset()
})

import { get, post, withHang, withSuccess } from 'expectwire'
import { expect } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { failureOf, outcomes } from '../test/support/outcomes.ts'
import { load, realBase } from './real-origin.ts'
import { inBothModes } from './without-gate.ts'

inBothModes((test) => {
  // A call that waits for another's turn outlasts the test.
  test.use({ serverOptions: { limits: { waitMs: 600_000 }, passthrough: [get(/\/passed$/)] } })
  test.beforeEach(({ page }) => page.goto('/blank.html'))

  test('unrouteAll() takes the test’s own routes, and requests are still judged', async ({
    page,
    context,
    server,
  }) => {
    const base = realBase()
    await context.route('**/a', (route) => route.fulfill({ body: 'own' }))
    server.expect(post(`${base}/held`)).andRespond(withHang())
    server.expect(get(`${base}/a`)).andRespond(withSuccess('mocked'))
    await page.evaluate((url) => void fetch(url, { method: 'POST' }).catch(() => {}), `${base}/held`)
    await expect.poll(() => outcomes(server)).toEqual(['matched'])
    await context.unrouteAll({ behavior: 'wait' })
    await context.unroute('**/*')
    await page.unrouteAll()
    expect(await page.evaluate(load, `${base}/a`)).toBe('mocked')
    expect(await realHitsUnder(base)).toEqual([])
  })

  test('what a route sends on is not judged, and carries no marker', async ({ page, context, server }) => {
    const base = realBase()
    await page.route('**/continued', (route) => route.continue())
    await context.route('**/renamed', (route) => route.continue({ url: `${base}/other`, method: 'PUT' }))
    await context.route('**/fetched', async (route) => route.fulfill({ response: await route.fetch() }))
    const paths = ['continued', 'renamed', 'fetched', 'passed']
    const echoes = await page.evaluate(
      (urls) => Promise.all(urls.map(async (url) => (await fetch(url)).json())),
      [...paths, ...paths].map((path) => `${base}/${path}`),
    )
    expect(echoes.map(({ real }) => real)).toEqual(Array(8).fill(true))
    expect(JSON.stringify(echoes)).not.toContain('expectwire')
    expect(outcomes(server)).toEqual([])
  })

  test('an expectation whose request a route took says so', async ({ page, server }) => {
    await page.route('**/a', (route) => route.fulfill({ body: 'own' }))
    server.expect(get('/a')).andRespond(withSuccess())
    server.expect(get('/b')).andRespond(withSuccess())
    await page.evaluate(load, '/a')
    const { message } = await failureOf(server)
    expect(message.match(/The page requested .*/g)).toEqual([
      expect.stringContaining('GET /a, but a route of your own answered it'),
    ])
    server.reset()
  })

  test('what a route falls back from is judged as changed, in call order', async ({ page, server }) => {
    await page.route('**/a', (route) => route.fallback({ postData: 'changed' }))
    server.expect(post('/a')).andRespond(withSuccess())
    server.expect(get('/b')).andRespond(withSuccess())
    await page.evaluate(() => Promise.all([fetch('/a', { method: 'POST', body: 'a' }), fetch('/b')]))
    expect(server.requests[0]!.body.text()).toBe('changed')
  })

  test('a call that never reaches the server delays no other', async ({ page, server }) => {
    const base = realBase()
    server.stub(get('/next')).andRespond(withSuccess('next'))
    await page.route('**/kept', () => {})
    const kept = page.waitForRequest('**/kept')
    await page.evaluate(() => void fetch('/kept').catch(() => {}))
    await kept
    expect(await page.evaluate(load, '/next')).toBe('next')

    await page.evaluate(() => void fetch('/kept').catch(() => {}))
    await page.evaluate((url) => void fetch(url), `${base}/passed`)
    await page.evaluate(() => new EventSource('/next').close())
    expect(await page.evaluate(load, '/next')).toBe('next')

    await page.setContent(`<meta http-equiv="content-security-policy" content="connect-src 'self'">`)
    await page.evaluate(
      (url) => navigator.sendBeacon(url),
      `${base.replace('127.0.0.1', 'localhost')}/refused`,
    )
    expect(await page.evaluate(load, '/next')).toBe('next')
  })
})

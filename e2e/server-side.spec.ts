import { body, get, post, withHang, withRealResponse, withSuccess } from 'expectwire'
import { expect, playwrightRoutes, test as base } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { failureOf } from '../test/support/outcomes.ts'
import { realBase } from './real-origin.ts'
import { PRELOAD, startServer } from './start-server.ts'

const PAGES = 'test/fixtures/process/pages.mjs'

const test = base.extend<{}, { origins: Record<'app' | 'backEnd' | 'spare', string> }>({
  origins: [
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const [app, backEnd, spare] = await Promise.all([1, 2, 3].map(() => startServer(PAGES, PRELOAD)))
      await spare!.stop()
      await use({ app: app!.origin, backEnd: backEnd!.origin, spare: spare!.origin })
      await Promise.all([app!.stop(), backEnd!.stop()])
    },
    { scope: 'worker' },
  ],
  baseURL: ({ origins }, use) => use(origins.app),
  serverSide: ({ origins }, use) => use(Object.values(origins)),
})

const loading = (url: string, origin = '') => `${origin}/?${new URLSearchParams({ load: url })}`
const redirecting = (url: string) => `/?${new URLSearchParams({ to: url })}`

test('each way to the app belongs to the test', async ({ page, request, browser, server, origins }) => {
  const api = realBase()
  server.stub(get(api)).andRespond(withSuccess('mocked'))
  server.expect(get('/real')).andRespond(withRealResponse())
  const other = await browser.newContext()
  await server.bindTo(playwrightRoutes(other))
  const responses = [
    await (await page.goto(loading(api)))!.text(),
    await (await page.goto(redirecting(loading(api))))!.text(),
    await page.evaluate(async (path) => (await fetch(path)).text(), loading(api)),
    await page.evaluate(async (path) => (await fetch(path)).text(), `/real${loading(api).slice(1)}`),
    await (await (await other.newPage()).goto(loading(api)))!.text(),
    await (await request.get(loading(api))).text(),
    await (await page.request.get(loading(api))).text(),
    await (await fetch(loading(api, origins.app))).text(),
  ]
  await other.close()
  expect(responses).toEqual(responses.map(() => 'mocked'))
  expect(await realHitsUnder(api)).toEqual([])
})

test('it stays the test’s through one server after another', async ({ request, server, origins }) => {
  const api = realBase()
  server.expect(get(api)).andRespond(withSuccess('mocked'))
  const itself = origins.app.replace('127.0.0.1', 'localhost')
  const response = await request.get(loading(loading(loading(api, origins.backEnd), itself)))
  expect(await response.text()).toBe('mocked')
})

test.describe(() => {
  test.use({ serverOptions: { passthrough: [get(`${process.env.REAL_ORIGIN}/*`)] } })

  test('the tag goes nowhere else, after a redirect either', async ({ page, request, origins }) => {
    const api = realBase()
    const echoes = [
      await (await page.goto('/'))!.text(),
      await page.evaluate(async (url) => (await fetch(url)).text(), api),
      await page.evaluate(async (url) => (await fetch(url)).text(), redirecting(api)),
      await (await page.goto(redirecting(api)))!.text(),
      await (await request.get(redirecting(api))).text(),
      await (await request.get(loading(api))).text(),
      await (await request.get(loading(origins.backEnd + redirecting(api)))).text(),
    ]
    for (const echo of echoes) {
      expect(echo).toContain('"host"')
      expect(echo).not.toContain('expectwire')
    }
  })
})

test('a server that dies during a request holds up nothing', async ({ page, server, origins }) => {
  const api = realBase()
  const held = server.expect(get(api)).andRespond(withHang())
  const late = await startServer(PAGES, { ...PRELOAD, PORT: new URL(origins.spare).port })
  const failing = expect(page.goto(loading(api, late.origin))).rejects.toThrow('net::ERR')
  await held.nextRequest({ timeout: 30_000 })
  await late.stop()
  await failing
  expect(await realHitsUnder(api)).toEqual([])
})

test('a server that starts during the test without the preload fails it, even if it ignores the check', async ({
  page,
  server,
  origins,
}) => {
  const late = await startServer(PAGES, { PORT: new URL(origins.spare).port, DROPS_OPTIONS: '1' })
  await page.goto(late.origin)
  const { message } = await failureOf(server, { timeout: 30_000 }).finally(late.stop)
  expect(message).toContain("NODE_OPTIONS='--import expectwire/register'")
  server.reset()
})

test('a near miss that went to the app is shown with the expectation that it left unmet', async ({
  page,
  server,
}) => {
  server
    .expect(post('/orders'))
    .andExpect(body().json({ count: 1 }))
    .andRespond(withSuccess())
  server.expect(get('/search?q=lamp')).andRespond(withSuccess())
  server.expect(post('/login')).andRespond(withSuccess())
  await page.goto('/login')
  await page.evaluate(() =>
    Promise.all([fetch('/orders', { method: 'POST', body: '{"count":2}' }), fetch('/search?q=lump')]),
  )
  const { message, report } = await failureOf(server)
  expect(report.failures.map(({ takenElsewhere }) => takenElsewhere?.by)).toEqual(['app', 'app', undefined])
  expect(message).toContain("/search?q=lump (from the page) (taken by the app's own server)")
  expect(message).toMatch(/\/orders \(from the page\).*expected {2}1\s+received {2}2/s)
  server.reset()
})

test.describe(() => {
  test.use({
    ignoreHTTPSErrors: true,
    serverSide: true,
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    baseURL: async ({}, use) => {
      const secure = await startServer(PAGES, { ...PRELOAD, ONLY_HTTP2: '1' })
      await use(secure.origin)
      await secure.stop()
    },
  })

  test('a server may speak only HTTP/2', async ({ page, server }) => {
    const api = realBase()
    server.expect(get(api)).andRespond(withSuccess('mocked'))
    expect(await (await page.goto(loading(api)))!.text()).toBe('mocked')
  })
})

test.describe(() => {
  test.use({
    serverSide: true,
    // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    baseURL: async ({}, use) => {
      const front = await startServer('test/fixtures/process/front.mjs', PRELOAD)
      await use(front.origin)
      await front.stop()
    },
  })

  test('a server may hand its requests to a worker over a Unix socket', async ({ request, server }) => {
    const api = realBase()
    server.expect(get(api)).andRespond(withSuccess('mocked'))
    expect(await (await request.post('/', { data: api })).text()).toBe('mocked')
    await server.verify()
    expect(await (await request.post('/?host=docker', { data: api })).text()).toBe('failed')
    expect((await failureOf(server)).message).toContain('matched no expectation')
    expect(await realHitsUnder(api)).toEqual([])
    server.reset()
  })
})

test.describe('without the option', () => {
  test.use({ serverSide: false })

  test('a framework’s own request points to it', async ({ page, server }) => {
    await page.goto('/')
    const requests: Array<[string, RequestInit]> = [
      ['/about?_rsc=1', {}],
      ['/', { method: 'POST', headers: { 'next-action': '1' } }],
    ]
    for (const args of requests) {
      await page.evaluate((args) => fetch(...args).catch(() => {}), args)
      expect((await failureOf(server)).message).toContain('serverSide: true')
      server.reset()
    }
  })

  test('so does an unmet expectation, if it is for another origin', async ({ server }) => {
    server.expect(get('/api/cart')).andRespond(withSuccess())
    expect((await failureOf(server)).message).not.toContain('serverSide')
    server.expect(get('https://api.shop.test/products/7')).andRespond(withSuccess())
    expect((await failureOf(server)).message).toContain('serverSide: true')
    server.reset()
  })
})

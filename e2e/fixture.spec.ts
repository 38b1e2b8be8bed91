import { test as base, mergeTests } from '@playwright/test'
import { createMockServer, get, withNetworkError, withSuccess } from 'expectwire'
import { expect, playwrightRoutes, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { failureOf, outcomes } from '../test/support/outcomes.ts'
import { load, realBase } from './real-origin.ts'

test('a path is under the origin of baseURL', async ({ page, server }) => {
  server.stub(get('/api/a')).andRespond(withSuccess('mocked'))
  await page.goto('/blank.html')
  expect(await page.evaluate(load, '/api/a')).toBe('mocked')
  expect(await page.evaluate(load, `${process.env.REAL_ORIGIN}/api/a`)).toBe('failed')
  server.reset()
})

test.describe('options', () => {
  test.use({ serverOptions: { order: 'unordered', baseUrl: '/v2' } })

  test('come through test.use', async ({ page, server }) => {
    for (const path of ['/a', '/b']) server.expect(get(path)).andRespond(withSuccess(path))
    await page.goto('/blank.html')
    expect([await page.evaluate(load, '/v2/b'), await page.evaluate(load, '/v2/a')]).toEqual(['/b', '/a'])
  })
})

test('scripts, fonts and images pass unless named, and a fetch of a .json is judged', async ({
  page,
  server,
}) => {
  const real = realBase()
  server.expect(get(`${real}/named.js`)).andRespond(withSuccess('export default 1', 'text/javascript'))
  await page.goto('/blank.html')
  const loaded = await page.evaluate(async (real) => {
    await import(`${real}/chunk`).catch(() => {})
    await new FontFace('f', `url(${real}/font)`).load().catch(() => {})
    await fetch('/api/report.json').catch(() => {})
    return (await import(`${real}/named.js`)).default
  }, real)
  expect(loaded).toBe(1)
  expect(outcomes(server)).toEqual(['unexpected', 'matched'])
  expect(await realHitsUnder(real)).toEqual(['GET /chunk', 'GET /font'])
  server.reset()
})

test('the dev server’s own paths pass, and an app’s that look like them are judged', async ({
  page,
  server,
}) => {
  server.expect(get('/api/users/@id')).andRespond(withSuccess('mocked'))
  await page.goto('/blank.html')
  expect(await page.evaluate(load, '/@vite/client')).toContain('[vite]')
  await page.evaluate(load, '/api/users/@id')
  await page.evaluate(load, '/api/@vite/client')
  expect(outcomes(server)).toEqual(['matched', 'unexpected'])
  server.reset()
})

test('a navigation from the error page that nothing expects names Chrome’s own reload', async ({
  page,
  server,
}) => {
  server.expect(get('/down')).andRespond(withNetworkError())
  await expect(page.goto('/down')).rejects.toThrow()
  await expect.poll(() => page.url()).toContain('chrome-error:')
  await expect(page.goto('/down')).rejects.toThrow()
  expect((await failureOf(server)).message).toContain('--disable-auto-reload')
  server.reset()
})

test('frames, popups and workers are covered', async ({ page, server }) => {
  const real = realBase()
  const fetching = (path: string) => withSuccess(`<script>fetch('${path}')</script>`, 'text/html')
  server.stub(get(`${real}/frame`)).andRespond(fetching(`${real}/from-frame`))
  server.stub(get('/popup')).andRespond(fetching('/from-popup'))
  server.stub(get('/worker.js')).andRespond(withSuccess(`fetch('/from-worker')`, 'text/javascript'))
  server.inAnyOrder(() => {
    for (const url of [`${real}/from-frame`, '/from-popup', '/from-worker'])
      server.expect(get(url)).andRespond(withSuccess())
  })
  await page.goto('/blank.html')
  await page.setContent(
    `<iframe src="${real}/frame"></iframe><script>open('/popup'); new Worker('/worker.js')</script>`,
  )
  await server.verify({ timeout: 20_000 })
  expect(await realHitsUnder(real)).toEqual([])
})

test('a test may navigate, close its page or end during a delayed reply', async ({
  page,
  context,
  server,
}) => {
  const other = await context.newPage()
  for (const [index, leave] of [
    () => page.goto('/blank.html?2'),
    () => page.close(),
    async () => {},
  ].entries()) {
    server.expect(get('/slow')).andRespond(withSuccess().delay(index < 2 ? 300 : 60_000))
    const current = index < 2 ? page : other
    await current.goto('/blank.html')
    await current.evaluate(() => void fetch('/slow'))
    await server.verify({ timeout: 5000 })
    await leave()
  }
  await expect
    .poll(() => server.requests.map(({ endedAt }) => endedAt !== undefined))
    .toEqual([true, true, false])
})

test('a test may end just before the call that it expects', async ({ page, server }) => {
  server.expect(get('/later')).andRespond(withSuccess())
  await page.goto('/blank.html')
  await page.evaluate(() => void setTimeout(() => fetch('/later'), 100))
  // The fixture's verification is the assertion.
})

const withOwnRoute = base.extend<{ ownRoute: void }>({
  ownRoute: [
    async ({ context }, use) => {
      await context.route('**/earlier', (route) => route.fulfill({ body: 'earlier' }))
      await use()
    },
    { auto: true },
  ],
})

mergeTests(withOwnRoute, test)(
  'routes of the test’s own keep working, through mergeTests too',
  async ({ page, context, server }) => {
    await context.route('**/later', (route) => route.fulfill({ body: 'later' }))
    await page.route('**/mocked', (route) => route.fallback())
    server.expect(get('/mocked')).andRespond(withSuccess('mocked'))
    await page.goto('/blank.html')
    const texts = await page.evaluate(() =>
      Promise.all(['earlier', 'later', 'mocked'].map(async (path) => (await fetch(path)).text())),
    )
    expect(texts).toEqual(['earlier', 'later', 'mocked'])
  },
)

test('a request after the server has closed fails instead of escaping', async ({ page, server }) => {
  await page.goto('/blank.html')
  await server.close()
  expect(await page.evaluate(load, realBase())).toBe('failed')
})

base('servers can hold a page each, even one that is already open, and let go of it', async ({ context }) => {
  const url = realBase()
  const bound = []
  for (const name of ['one', 'two']) {
    const [page, server] = [await context.newPage(), createMockServer()]
    await page.goto('/blank.html')
    await server.bindTo(playwrightRoutes(page))
    server.expect(get(url)).andRespond(withSuccess(name))
    bound.push({ name, page, server })
  }
  await expect(createMockServer().bindTo(playwrightRoutes(bound[0]!.page))).rejects.toThrow('already bound')
  for (const { name, page, server } of bound) {
    expect(await page.evaluate(load, url)).toBe(name)
    await server.verify()
    await server.close()
    expect(await page.evaluate(load, url)).toContain('"real":true')
  }
  expect(await bound[0]!.page.evaluate(() => String(fetch))).toContain('native code')
})

base('a popup belongs to the server that holds its opener', async ({ context }) => {
  const real = realBase()
  const bound = []
  for (const name of ['one', 'two']) {
    const [page, server] = [await context.newPage(), createMockServer({ baseUrl: `${real}/${name}` })]
    await server.bindTo(playwrightRoutes(page))
    server.expect(get('/popup')).andRespond(withSuccess(`<script>fetch('inner')</script>`, 'text/html'))
    server.expect(get('/inner')).andRespond(withSuccess())
    bound.push({ page, server, url: `${real}/${name}/popup` })
  }
  for (const { page, url } of bound) await page.evaluate((url) => void open(url, '', 'noopener'), url)
  for (const { server } of bound) await server.verify({ timeout: 20_000 })
  expect(await realHitsUnder(real)).toEqual([])
})

test.describe('the app’s own service worker', () => {
  const source = `
    onactivate = (event) => event.waitUntil(clients.claim())
    onfetch = (event) => event.respondWith(event.request.url.endsWith('/cached') ? new Response('cached') : fetch(event.request))`
  const register = async () => {
    if (await navigator.serviceWorker.register('/app-worker.js'))
      await new Promise((resolve) => {
        if (navigator.serviceWorker.controller) resolve(0)
        else navigator.serviceWorker.oncontrollerchange = resolve
      })
  }
  test.beforeEach(async ({ page, context }) => {
    await context.route('**/app-worker.js', (route) =>
      route.fulfill({ body: source, contentType: 'text/javascript' }),
    )
    await page.goto('/blank.html')
    await page.evaluate(register)
  })

  test('is blocked by default', async ({ page, server }) => {
    server.expect(get('/cached')).andRespond(withSuccess('mocked'))
    expect(await page.evaluate(load, '/cached')).toBe('mocked')
  })

  test.describe('when allowed', () => {
    test.use({ serviceWorkers: 'allow' })

    test('has what it passes on judged, and what it answers reported', async ({ page, server }) => {
      server.expect(get('/api/a')).andRespond(withSuccess('mocked'))
      await page.reload()
      expect(await page.evaluate(load, '/api/a')).toBe('mocked')
      await server.verify()
      expect(await page.evaluate(load, '/cached')).toBe('cached')
      expect((await failureOf(server)).message).toContain("the app's own service worker answered it")
      server.reset()
    })
  })
})

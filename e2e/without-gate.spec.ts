import { once } from 'node:events'
import { test as plain } from '@playwright/test'
import { body, createMockServer, get, post, withEvents, withRedirect, withSuccess } from 'expectwire'
import { expect, playwrightRoutes } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { failureOf } from '../test/support/outcomes.ts'
import { fileOnDisk } from './file-on-disk.ts'
import { load, realBase } from './real-origin.ts'
import { testWithoutGate as test } from './without-gate.ts'

test.beforeEach(({ page }) => page.goto('/blank.html'))

test('each hop of a redirect is judged, and the page learns where it led', async ({
  page,
  server,
  baseURL,
}) => {
  const base = realBase()
  server.expect(post('/login')).andRespond(withRedirect('/me', 303).cookie('session', 'abc'))
  server.expect(get('/me')).andRespond(withSuccess())
  server.expect(get('/sign-in')).andRespond(withRedirect(`${base}/provider?next=</script>"`))
  server.expect(get(`${base}/provider`)).andRespond(withSuccess('<h1>Provider</h1>', 'text/html'))
  const seen = await page.evaluate(async () => {
    const { url, redirected } = await fetch('/login', { method: 'POST' })
    return [url, redirected, document.cookie]
  })
  expect(seen).toEqual([`${baseURL}me`, true, 'session=abc'])
  await page.goto('/sign-in#top')
  await expect(page.getByRole('heading')).toHaveText('Provider')
  expect(page.url()).toBe(new URL(`${base}/provider?next=</script>"#top`).href)
  expect(await realHitsUnder(base)).toEqual([])
})

test('a stream that stays open arrives over http and https', async ({ page, server }) => {
  for (const url of [realBase('http'), realBase('https')]) {
    server.expect(get(url)).andRespond(
      withEvents(async function* () {
        yield 'one'
        await new Promise(() => {})
      }),
    )
    const seen = await page.evaluate(async (url) => {
      const response = await fetch(url)
      return [response.url, new TextDecoder().decode((await response.body!.getReader().read()).value)]
    }, url)
    expect(seen).toEqual([url, 'data: one\n\n'])
  }
})

test('a file that a form submits to https cannot be seen, and the failure says so', async ({
  page,
  server,
}) => {
  const url = realBase('https')
  server
    .expect(post(url))
    .andExpect(body().multipartForm({ file: '' }))
    .andRespond(withSuccess())
  await page.setContent(
    `<form method="post" action="${url}" enctype="multipart/form-data"><input type="file" name="file"><button>Send</button></form>`,
  )
  await page.setInputFiles('input', await fileOnDisk())
  await page.getByRole('button', { name: 'Send' }).click()
  expect((await failureOf(server, { timeout: 10_000 })).message).toContain(
    'Playwright hides a file from disk',
  )
  server.reset()
})

test('a stream that the page’s policy keeps from the loopback server fails by name', async ({
  page,
  server,
}) => {
  const url = realBase('https')
  await page.setContent(
    `<meta http-equiv="content-security-policy" content="connect-src ${new URL(url).origin}">`,
  )
  server.expect(get(url)).andRespond(withSuccess(new ReadableStream()))
  expect(
    await page.evaluate(
      (url) =>
        fetch(url).then(
          () => 'answered',
          () => 'failed',
        ),
      url,
    ),
  ).toBe('failed')
  await expect(() =>
    expect(failureOf(server)).resolves.toMatchObject({ message: expect.stringContaining('bypassCSP') }),
  ).toPass({ timeout: 5000 })
  server.reset()
})

test('a hop that Playwright cannot route fails by name', async ({ page, server }) => {
  const base = realBase()
  server.stub(get(`${base}/next`)).andRespond(withSuccess())
  await page.goto(`${base}/redirect?to=next`)
  expect((await failureOf(server)).message).toContain('Playwright sends such a hop to the real network')
  server.reset()
})

test('what a page sends as its context closes after the test reaches no real server', async ({
  page,
  context,
  server,
}) => {
  const base = realBase()
  await page.evaluate((url) => {
    addEventListener('pagehide', () => {
      navigator.sendBeacon(url)
      void fetch(url, { method: 'POST', keepalive: true })
    })
  }, base)
  await server.close()
  await context.close()
  expect(await realHitsUnder(base)).toEqual([])
})

plain(
  'a browser that refuses a DevTools session is judged by a route, with a warning',
  async ({ context, page }) => {
    const browser = {
      browserType: () => ({ name: () => 'firefox' }),
      newBrowserCDPSession: () => Promise.reject(new Error('CDP session is only available in Chromium')),
    }
    await using server = createMockServer()
    const [[warning]] = await Promise.all([
      once(process, 'warning'),
      server.bindTo(playwrightRoutes(Object.assign(context, { browser: () => browser }))),
    ])
    expect([warning.code, warning.message]).toEqual([
      'EXPECTWIRE_ROUTES_ONLY',
      expect.stringMatching(/^In firefox/),
    ])
    server.expect(get('/a')).andRespond(withSuccess('mocked'))
    expect(await page.evaluate(load, '/a')).toBe('mocked')
  },
)

import { readFile } from 'node:fs/promises'
import { body, get, post, times, withRedirect, withSuccess } from 'expectwire'
import { expect, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { outcomes } from '../test/support/outcomes.ts'
import { content, fileOnDisk } from './file-on-disk.ts'
import { load, realBase } from './real-origin.ts'

const html = (text: string) => withSuccess(text, 'text/html')
const openStream = () =>
  new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array([7])) })

test.beforeEach(({ page }) => page.goto('/blank.html'))

test('a page loads though a POST to its URL is expected', async ({ page, server }) => {
  server.expect(post('/blank.html')).andRespond(withSuccess('posted'))
  expect((await page.reload())!.ok()).toBe(true)
  expect(await page.evaluate(async () => (await fetch('', { method: 'POST' })).text())).toBe('posted')
})

test('a redirected navigation keeps its fragment, its POST after a 307, and the app before an attachment', async ({
  page,
  server,
}) => {
  const app = '<form method="post" action="/a"><button name="b" value="c">Send</button></form>'
  server.expect(get('/old')).andRespond(withRedirect('/new'))
  server.expect(get('/new')).andRespond(html(app).header('content-security-policy', "script-src 'none'"))
  await page.goto('/old#top')
  await expect(page).toHaveURL('/new#top')

  server.expect(post('/a')).andRespond(withRedirect('/b', 307))
  server.expect(post('/b')).andExpect(body().string('b=c')).andRespond(html('<a href="/export">Export</a>'))
  await page.getByRole('button').click()
  await expect(page).toHaveURL('/b')

  server.expect(get('/export')).andRespond(withRedirect('/file'))
  server.expect(get('/file')).andRespond(withSuccess('a,b').header('content-disposition', 'attachment'))
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link').click()])
  expect(await readFile(await download.path(), 'utf8')).toBe('a,b')
  await expect(page.getByRole('link')).toBeVisible()
})

test('a worker’s redirect modes hold, across origins too', async ({ page, server }) => {
  const base = realBase()
  server.expect(times(3), get('/from')).andRespond(withRedirect(`${base}/to`))
  server.expect(get(`${base}/to`)).andRespond(withSuccess())
  const seen = await page.evaluate(() => {
    const source = `(async () => {
      const seen = []
      for (const redirect of ['manual', 'error', 'follow'])
        seen.push(await fetch(origin + '/from', { redirect, headers: { a: 'b' } }).then((r) => [r.type, r.redirected], () => 'failed'))
      postMessage(seen)
    })()`
    const worker = new Worker(URL.createObjectURL(new Blob([source])))
    return new Promise((resolve) => worker.addEventListener('message', ({ data }) => resolve(data)))
  })
  expect(seen).toEqual([['opaqueredirect', false], 'failed', ['cors', true]])
  expect(await realHitsUnder(base)).toEqual([])
})

test('the hop after a redirect that passed is judged if it is declared, and otherwise passes', async ({
  page,
  server,
}) => {
  const base = realBase()
  server.expect(get(`${base}/next`)).andRespond(html('<h1>Mocked</h1>'))
  await page.goto(`${base}/redirect?to=next`)
  await expect(page.getByRole('heading')).toHaveText('Mocked')
  await page.route('**/redirect?to=other', (route) => route.continue())
  expect(await page.evaluate(load, `${base}/redirect?to=other`)).toContain('"real":true')
  expect(await realHitsUnder(base)).toEqual(['GET /redirect', 'GET /redirect', 'GET /other'])
})

test('a stream with a length arrives under a CSP, and abort() ends its read', async ({ page, server }) => {
  const url = realBase('https')
  server.expect(get(url)).andRespond(withSuccess(openStream()).header('content-length', 2))
  await page.setContent(
    `<meta http-equiv="content-security-policy" content="connect-src ${new URL(url).origin}">`,
  )
  const seen = await page.evaluate(async (url) => {
    const abort = new AbortController()
    const response = await fetch(url, { signal: abort.signal })
    const reader = response.body!.getReader()
    const { value } = await reader.read()
    const next = reader.read().catch(({ name }) => name)
    abort.abort()
    return [response.headers.get('content-length'), value![0], await next]
  }, url)
  expect(seen).toEqual(['2', 7, 'AbortError'])
})

test('a reply keeps its status text and its CORS policy, and a delay passes under a fake clock', async ({
  page,
  server,
}) => {
  const base = realBase()
  await page.clock.install({ time: 0 })
  await page.clock.pauseAt(60_000)
  server.expect(get('/tea')).andRespond(() => new Response('', { status: 499, statusText: 'Out of tea' }))
  server
    .expect(get(base))
    .andRespond(withSuccess().header('access-control-allow-origin', 'https://other.test'))
  server.expect(get('/slow')).andRespond(withSuccess('late').delay(20))
  expect(await page.evaluate(async () => (await fetch('/tea')).statusText)).toBe('Out of tea')
  expect(await page.evaluate(load, base)).toBe('failed')
  expect(await page.evaluate(load, '/slow')).toBe('late')
})

test('an upload reports its progress once', async ({ page, server }) => {
  server.expect(post('/upload')).andRespond(withSuccess())
  const events = await page.evaluate(async () => {
    const events: string[] = []
    const request = new XMLHttpRequest()
    for (const type of ['loadstart', 'progress', 'load', 'loadend'] as const)
      request.upload.addEventListener(type, ({ loaded }) => events.push(`${type} ${loaded}`))
    request.open('POST', '/upload')
    await new Promise((onloadend) => Object.assign(request, { onloadend }).send('abc'))
    return events
  })
  expect(events).toEqual(['loadstart 0', 'progress 3', 'load 3', 'loadend 3'])
})

test('a form submits a file from disk to https, and is redirected', async ({ page, server }) => {
  const url = realBase('https')
  server
    .expect(post(url))
    .andExpect(body().multipartForm({ file: { content } }))
    .andRespond(withRedirect('/done', 303))
  server.expect(get(new URL('/done', url).href)).andRespond(html('<h1>Thanks</h1>'))
  await page.setContent(
    `<form method="post" action="${url}" enctype="multipart/form-data"><input type="file" name="file"><button>Send</button></form>`,
  )
  await page.setInputFiles('input', await fileOnDisk())
  await page.getByRole('button', { name: 'Send' }).click()
  await expect(page.getByRole('heading')).toHaveText('Thanks')
})

test('a cacheable script is asked for by each document', async ({ page, server }) => {
  server.stub(get('/app')).andRespond(html('<script src="/title.js"></script>'))
  for (const title of ['one', 'two']) {
    const script = withSuccess(`document.title = '${title}'`, 'text/javascript')
    server.expect(get('/title.js')).andRespond(script.header('cache-control', 'max-age=600'))
    await page.goto('/app')
    expect(await page.title()).toBe(title)
  }
  expect(outcomes(server)).toEqual(['stubbed', 'matched', 'stubbed', 'matched'])
})

test('one document shows each scenario’s own image at one URL', async ({ page, server }) => {
  for (const width of [1, 2]) {
    server.reset()
    const image = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`
    server
      .expect(get('/avatar'))
      .andRespond(withSuccess(image, 'image/svg+xml').header('cache-control', 'max-age=600'))
    const shown = await page.evaluate(async () => {
      const element = document.body.appendChild(Object.assign(new Image(), { src: '/avatar' }))
      await element.decode()
      element.remove()
      return element.naturalWidth
    })
    expect(shown).toBe(width)
  }
})

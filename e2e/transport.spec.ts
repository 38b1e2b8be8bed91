import {
  body,
  cookie,
  get,
  post,
  times,
  withEvents,
  withRealResponse,
  withRedirect,
  withSuccess,
} from 'expectwire'
import { expect, test } from 'expectwire/playwright'
import { realHitsUnder } from '../test/conformance/case.ts'
import { outcomes } from '../test/support/outcomes.ts'
import { content, fileOnDisk } from './file-on-disk.ts'
import { realBase } from './real-origin.ts'

const uploaders = {
  'fetch with a form': `fetch(url, { method: 'POST', body: form })`,
  'fetch with a Request': `fetch(new Request(url, { method: 'POST', body: form }))`,
  'fetch with the file': `fetch(url, { method: 'POST', body: file })`,
  'XHR with a form': `xhr(form)`,
  'XHR with the file': `xhr(file)`,
  'a worker': `new Promise((resolve) => {
    const source = 'onmessage = ({ data: [url, body] }) => fetch(url, { method: "POST", body }).then(() => postMessage(0))'
    const worker = new Worker(URL.createObjectURL(new Blob([source])))
    worker.onmessage = resolve
    worker.postMessage([url, file])
  })`,
}

test.beforeEach(({ page }) => page.goto('/blank.html'))

for (const protocol of ['http', 'https']) {
  test(`a file from disk arrives whole over ${protocol}`, async ({ page, server }) => {
    await page.setContent('<input type="file">')
    await page.setInputFiles('input', await fileOnDisk())
    for (const [name, upload] of Object.entries(uploaders)) {
      const url = realBase(protocol)
      const isForm = upload.includes('form')
      server
        .expect(post(url))
        .named(name)
        .andExpect(
          isForm ? body().multipartForm({ file: { filename: 'é.bin', content } }) : body().bytes(content),
        )
        .andRespond(withSuccess())
      await page
        .evaluate(
          `(async (url) => {
            const [file] = document.querySelector('input').files
            const form = new FormData()
            form.set('file', file)
            const xhr = (body) => new Promise((onload, onerror) => {
              const request = Object.assign(new XMLHttpRequest(), { onload, onerror })
              request.open('POST', url)
              request.send(body)
            })
            await ${upload}
          })(${JSON.stringify(url)})`,
        )
        .finally(server.verify)
    }
    expect(outcomes(server)).toEqual(Object.keys(uploaders).map(() => 'matched'))
  })

  test(`an EventSource gets events one by one over ${protocol}, and its reconnection is judged`, async ({
    page,
    server,
  }) => {
    const url = realBase(protocol)
    const firstWasSeen = Promise.withResolvers<void>()
    await page.exposeFunction('seen', firstWasSeen.resolve)
    server.expect(get(url)).andRespond(
      withEvents(async function* () {
        yield { data: 'one', retry: 10 }
        await firstWasSeen.promise
        yield 'two'
      }),
      withEvents(['three']),
    )
    const seen = await page.evaluate(
      (url) =>
        new Promise((resolve) => {
          const events: string[] = []
          const source = new EventSource(url)
          source.onmessage = ({ data }) => {
            void (window as any).seen()
            if (events.push(data) < 3) return
            source.close()
            resolve(events)
          }
        }),
      url,
    )
    expect(seen).toEqual(['one', 'two', 'three'])
    expect(outcomes(server)).toEqual(['matched', 'matched'])
  })

  test(`a stream that stays open keeps its URL, headers and cookies over ${protocol}`, async ({
    page,
    server,
    context,
  }) => {
    const url = realBase(protocol)
    const stream = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array([7])) })
    server.expect(get(url)).andRespond(withSuccess(stream).header('x-version', 3).cookie('a', 'b'))
    const seen = await page.evaluate(async (url) => {
      const response = await fetch(url, { credentials: 'include', headers: { authorization: 'Bearer t' } })
      const { value } = await response.body!.getReader().read()
      return [response.url, response.redirected, response.headers.get('x-version'), value![0]]
    }, url)
    expect(seen).toEqual([url, false, '3', 7])
    expect(await context.cookies()).toMatchObject([{ name: 'a', value: 'b' }])
  })
}

test('a form submits a file from disk', async ({ page, server }) => {
  server
    .expect(post('/upload'))
    .andExpect(body().multipartForm({ file: { content } }))
    .andRespond(withSuccess('<h1>Thanks</h1>', 'text/html'))
  await page.setContent(
    '<form method="post" action="/upload" enctype="multipart/form-data"><input type="file" name="file"><button>Send</button></form>',
  )
  await page.setInputFiles('input', await fileOnDisk())
  await page.getByRole('button', { name: 'Send' }).click()
  await expect(page.getByRole('heading')).toHaveText('Thanks')
  await expect(page).toHaveURL('/upload')
})

test('a page that is mocked whole on https gets a stream', async ({ page, server }) => {
  const origin = 'https://shop.test'
  server.expect(get(origin)).andRespond(withSuccess('<h1>Shop</h1>', 'text/html'))
  server.expect(get(`${origin}/events`)).andRespond(
    withEvents(async function* () {
      yield 'one'
      await new Promise(() => {})
    }),
  )
  await page.goto(origin)
  const first = page.evaluate(
    () =>
      new Promise((resolve, reject) =>
        Object.assign(new EventSource('/events'), {
          onmessage: ({ data }: MessageEvent) => resolve(data),
          onerror: reject,
        }),
      ),
  )
  expect(await first.finally(server.verify)).toBe('one')
})

test('XHR follows a redirect, with the cookie that the redirect set', async ({ page, server, baseURL }) => {
  server
    .expect(post('/login'))
    .andRespond(withRedirect('/me', 303).cookie('session', 'abc', { httpOnly: true }))
  server.expect(times(2), get('/me')).andExpect(cookie('session', 'abc')).andRespond(withSuccess('Ada'))
  const seen = await page.evaluate(async () => {
    const request = new XMLHttpRequest()
    request.open('POST', '/login')
    await new Promise((resolve) => Object.assign(request, { onloadend: resolve }).send())
    return [request.responseText, request.responseURL, await (await fetch('/me')).text()]
  })
  expect(seen).toEqual(['Ada', `${baseURL}me`, 'Ada'])
})

test('the hop after a navigation’s redirect is judged', async ({ page, server }) => {
  const base = realBase()
  server.expect(get('/sign-in')).andRespond(withRedirect(`${base}/provider?next=</script>"`))
  server.expect(get(`${base}/provider`)).andRespond(withSuccess('<h1>Provider</h1>', 'text/html'))
  await page.goto('/sign-in')
  await expect(page.getByRole('heading')).toHaveText('Provider')
  expect(new URL(page.url()).searchParams.get('next')).toBe('</script>"')
  expect(await realHitsUnder(base)).toEqual([])
})

test('the hop after a real response’s redirect is judged', async ({ page, server }) => {
  const base = realBase()
  server.expect(get(`${base}/redirect`)).andRespond(withRealResponse())
  server.expect(get(`${base}/next`)).andRespond(withSuccess('mocked'))
  expect(await page.evaluate(async (base) => (await fetch(`${base}/redirect?to=next`)).text(), base)).toBe(
    'mocked',
  )
  expect(await realHitsUnder(base)).toEqual(['GET /redirect'])
})

test('a beacon is judged', async ({ page, server }) => {
  server
    .expect(post('/metrics'))
    .andExpect(body().json({ seen: true }))
    .andRespond(withSuccess())
  await page.evaluate(() =>
    navigator.sendBeacon('/metrics', new Blob(['{"seen":true}'], { type: 'text/plain' })),
  )
  await server.verify()
  expect(outcomes(server)).toEqual(['matched'])
})

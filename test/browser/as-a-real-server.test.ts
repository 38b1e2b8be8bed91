import {
  body,
  cookie,
  get,
  min,
  post,
  times,
  withEvents,
  withHang,
  withRedirect,
  withStatus,
  withSuccess,
} from 'expectwire'
import { test } from 'expectwire/vitest'
import { describe, expect, inject, vi } from 'vitest'
import { freshBase } from '../conformance/case.ts'
import { ignore, outcomes } from '../support/outcomes.ts'
import { openFrame } from './frame-tab.ts'

// Kept at import, as many clients do.
const keptFetch = globalThis.fetch
const otherBase = () => freshBase(inject('realOrigin'))
const next = (target: EventTarget, type: string) =>
  new Promise<any>((resolve) => target.addEventListener(type, resolve, { once: true }))
const openStream = (first: string) =>
  new ReadableStream({ start: (controller) => controller.enqueue(new TextEncoder().encode(first)) })

describe('call order', () => {
  test('holds through a fetch that was kept at import', async ({ server }) => {
    for (let round = 0; round < 8; round++) {
      server.expect(post('/a')).andRespond(withSuccess())
      server.expect(get('/b')).andRespond(withSuccess())
      await Promise.all([keptFetch('/a', { method: 'POST', body: 'x'.repeat(200_000) }), keptFetch('/b')])
    }
  })

  describe('with a spy that outlives its test', () => {
    let spy: ReturnType<typeof vi.spyOn>
    test('the spy sees the app’s own arguments', async ({ server }) => {
      spy = vi.spyOn(globalThis, 'fetch')
      server.expect(get('/a')).andRespond(withSuccess())
      await fetch('/a')
      expect(spy).toHaveBeenCalledExactlyOnceWith('/a')
    })

    test('holds once the spy is restored', async ({ server }) => {
      spy.mockRestore()
      server.expect(post('/a')).andRespond(withSuccess())
      server.expect(get('/b')).andRespond(withSuccess())
      await Promise.all([fetch('/a', { method: 'POST', body: 'x'.repeat(2_000_000) }), fetch('/b')])
    })
  })

  test('holds in a worker, which has the page’s cookies', async ({ server }) => {
    server.expect(post('/login')).andRespond(withSuccess().cookie('session', 'abc', { httpOnly: true }))
    await fetch('/login', { method: 'POST' })
    server.expect(post('/a')).andExpect(cookie('session', 'abc')).andRespond(withRedirect('/moved'))
    server.expect(get('/b')).andRespond(withRedirect('/c'))
    server.expect(get('/c')).andRespond(withSuccess('c'))
    const worker = new Worker(new URL('./worker-app.ts', import.meta.url), { type: 'module' })
    worker.postMessage('/b')
    const { data, message } = await Promise.race([next(worker, 'message'), next(worker, 'error')])
    expect(data, message).toEqual(['opaqueredirect', 'c', '/c'])
    worker.terminate()
  })

  describe('with all the patience in the world', () => {
    const hanging = `${otherBase()}/hang`
    test.override({ serverOptions: { limits: { waitMs: 600_000 }, passthrough: [get(hanging)] } })

    test('a call that passes through delays no other', async ({ server }) => {
      server.expect(get('/a')).andRespond(withSuccess())
      const controller = new AbortController()
      const passing = fetch(hanging, { signal: controller.signal })
      await fetch('/a')
      controller.abort()
      await expect(passing).rejects.toMatchObject({ name: 'AbortError' })
    })

    test('a call that never goes out delays no other', async ({ server }) => {
      server.stub(get('/events')).andRespond(withHang())
      server.stub(get('/dropped')).andRespond(withHang())
      server.expect(get('/a')).andRespond(withSuccess())
      new EventSource('/events').close()
      const reopened = new XMLHttpRequest()
      reopened.open('GET', '/dropped')
      reopened.send()
      reopened.open('GET', '/never-sent')
      await fetch('/a')
    })
  })
})

describe.for(['real', 'fake'])('on a %s clock', (clock) => {
  test.beforeEach(() => {
    if (clock === 'fake') vi.useFakeTimers()
    return () => void vi.useRealTimers()
  })

  test('an abort in mid-body rejects the read', async ({ server }) => {
    server.expect(get('/big')).andRespond(withSuccess(openStream('ab')).header('content-length', '10'))
    const controller = new AbortController()
    const response = await fetch('/big', { signal: controller.signal })
    const reader = response.body!.getReader()
    expect((await reader.read()).value).toHaveLength(2)
    const read = reader.read()
    controller.abort()
    await expect(read).rejects.toMatchObject({ name: 'AbortError' })
    expect(response.headers.get('content-length')).toBe('10')
  })

  test('an XHR reports its upload while it is held, and then its response', async ({ server }) => {
    const uploaded = Promise.withResolvers()
    server
      .expect(post('/files'))
      .andExpect(body().string('héllo'))
      .andRespond(withStatus(201).body({ id: 7 }).after(uploaded.promise))
    const request = new XMLHttpRequest()
    const events: string[] = []
    for (const type of ['loadstart', 'progress', 'load', 'loadend'] as const)
      request.upload.addEventListener(type, ({ loaded, total }) => events.push(`${type} ${loaded}/${total}`))
    request.upload.onloadend = uploaded.resolve
    request.open('POST', '/files')
    request.responseType = 'json'
    request.send('héllo')
    await next(request, 'load')
    expect(events.filter((event) => !event.startsWith('progress'))).toEqual([
      'loadstart 0/6',
      'load 6/6',
      'loadend 6/6',
    ])
    expect(events.length).toBeLessThan(5)
    expect([request.status, request.statusText, request.response, request.responseURL]).toEqual([
      201,
      'Created',
      { id: 7 },
      `${location.origin}/files`,
    ])
    expect(request.getResponseHeader('content-type')).toContain('application/json')
  })

  test('an XHR can time out, be used again, and be aborted in mid-body', async ({ server }) => {
    server.expect(get('/slow')).andRespond(withHang())
    server.expect(get('/stream')).andRespond(withSuccess(openStream('one'), 'application/x-ndjson'))
    const request = new XMLHttpRequest()
    request.open('GET', '/slow')
    request.send()
    await server.verify().catch(ignore)
    request.open('GET', '/stream')
    request.send()
    await next(request, 'progress')
    expect([request.readyState, request.responseText]).toEqual([3, 'one'])
    const aborted = next(request, 'abort')
    request.abort()
    await aborted
    expect(request.status).toBe(0)

    server.stub(get('/slower')).andRespond(withHang())
    request.open('GET', '/slower')
    request.timeout = 20
    request.send()
    await next(request, 'timeout')
  })

  test('an EventSource gets each event as it comes, and reconnects', async ({ server }) => {
    const first = 'retry: 1\r\nid: 7\r\ndata: a\r\ndata: b\r\n\r\n'
    server
      .expect(times(2), get('/events'))
      .andRespond(
        withSuccess(first, 'text/event-stream'),
        withSuccess(openStream(': hello\n\nevent: stock\ndata: 2\n\n'), 'text/event-stream'),
      )
    const source = new EventSource('/events')
    const [message, stock] = await Promise.all([next(source, 'message'), next(source, 'stock')])
    expect([message.data, message.lastEventId, stock.data, source.readyState]).toEqual(['a\nb', '7', '2', 1])
    source.close()
  })

  test('a mock is held to its own CORS policy', async ({ server }) => {
    const base = otherBase()
    const allowing = (origin: string) =>
      withSuccess().header('access-control-allow-origin', origin).header('x-a', '1').header('x-b', '2')
    const read = async (response: ReturnType<typeof allowing>, init?: RequestInit) => {
      server.expect(get(`${base}/a`)).andRespond(response)
      return fetch(`${base}/a`, init).then(
        ({ headers }) => [headers.get('x-a'), headers.get('x-b')],
        (error) => error.name,
      )
    }
    expect(await read(withSuccess().header('x-a', '1'))).toEqual(['1', null])
    expect(await read(allowing('https://else.test'))).toBe('TypeError')
    expect(await read(allowing('*'), { credentials: 'include' })).toBe('TypeError')
    expect(await read(allowing('*').header('access-control-expose-headers', 'X-B'))).toEqual([null, '2'])
  })

  test('a path that only looks like the dev server’s is judged', async ({ server }) => {
    await fetch('/api/users/@id').catch(ignore)
    expect((await fetch('/@vite/client')).ok).toBe(true)
    expect(outcomes(server)).toEqual(['unexpected'])
    server.reset()
  })
})

test('delays and the app’s own time-outs race on a fake clock as in Node', async ({
  server,
  onTestFinished,
}) => {
  onTestFinished(() => void vi.useRealTimers())
  vi.useFakeTimers()
  server.expect(min(1), post('/a')).andRespond(withSuccess('a').delay(5000))
  const seen: string[] = []
  void fetch('/a', { method: 'POST', body: '{}' }).then(() => seen.push('fetch'))
  const request = new XMLHttpRequest()
  request.open('POST', '/a')
  request.onload = () => seen.push('XHR')
  request.send('{}')
  setTimeout(() => seen.push('time-out'), 6000)
  await vi.advanceTimersByTimeAsync(4999)
  expect(seen).toEqual([])
  await vi.advanceTimersByTimeAsync(1001)
  expect(seen).toEqual(['fetch', 'XHR', 'time-out'])
})

describe('a navigation', () => {
  const page = (markup: string) => withSuccess(markup, 'text/html')
  const form = (action: string) =>
    `<form method="post" action="${action}"><input name="action" value="é"><button name="go" value="1">`

  test('is not claimed by an expectation for another method', async ({ server }) => {
    server.expect(post('/blank.html')).andRespond(withSuccess())
    const { window, close } = await openFrame()
    expect(window.document.title).toBe('Blank')
    await fetch('/blank.html', { method: 'POST' })
    await close()
  })

  test('follows a 307 with its form, and keeps the fragment of the last hop', async ({ server }) => {
    const base = otherBase()
    server.expect(get('/login')).andRespond(page(form('/old')))
    server.expect(post('/old')).andRespond(withRedirect(`${base}/new`, 307))
    server
      .expect(post(`${base}/new`))
      .andExpect(body().string('action=%C3%A9&go=1'))
      .andRespond(withRedirect(`${location.origin}/home#top`, 303))
    server.expect(get('/home')).andRespond(page('<title>Home</title>'))
    const { window, loaded, close } = await openFrame({ src: '/login' })
    window.document.querySelector('button')!.click()
    await loaded()
    expect([window.document.title, window.location.href]).toEqual(['Home', `${location.origin}/home#top`])
    await close()
  })

  test('that is redirected to an attachment leaves the app in place', async ({ server }) => {
    server.expect(get('/app')).andRespond(page('<title>App</title><a href="/export">'))
    server.expect(get('/export')).andRespond(withRedirect('/file'))
    server
      .expect(get('/file'))
      .andRespond(withSuccess('a,b').header('content-disposition', 'attachment; filename=a.csv'))
    const { window, close } = await openFrame({ src: '/app' })
    const saved = Promise.withResolvers<string>()
    const link = window.document.querySelector('a')!
    // The download itself is the browser's business, and would leave a file behind.
    window.HTMLElement.prototype.click = function (this: HTMLAnchorElement) {
      if (this === link) HTMLElement.prototype.click.call(this)
      else saved.resolve(this.download)
    }
    link.click()
    expect([await saved.promise, window.document.title]).toEqual(['a.csv', 'App'])
    await close()
  })

  test('of a frame is followed to another origin', async ({ server }) => {
    const base = otherBase()
    server.expect(get('/pay')).andRespond(withRedirect(`${base}/bank`))
    server.expect(get(`${base}/bank`)).andRespond(page('<title>Bank</title>'))
    const { window, close } = await openFrame({ src: '/pay' })
    expect(window.document.title).toBe('Bank')
    await close()
  })

  test('is not made for a click that the app prevents', async ({ server }) => {
    server.stub(get('/next')).andRespond(page(''))
    const link = document.body.appendChild(Object.assign(document.createElement('a'), { href: '/next' }))
    addEventListener('click', (event) => event.preventDefault(), { once: true })
    link.click()
    link.remove()
    await server.verify()
    expect(server.requests).toEqual([])
  })

  test('brings a document that is held to its own security policy', async ({ server }) => {
    const policy = `<meta http-equiv="Content-Security-Policy" content="connect-src 'self'">`
    server.expect(get('/app')).andRespond(page(policy))
    server.expect(get('/allowed')).andRespond(withEvents(['a']))
    const { window, close } = await openFrame({ src: '/app' })
    await expect(window.fetch(otherBase())).rejects.toBeInstanceOf(window.TypeError)
    expect(await (await window.fetch('/allowed')).text()).toBe('data: a\n\n')
    await close()
  })
})

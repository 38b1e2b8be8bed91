import { createMockServer, get, min, withEvents, withHang, withSuccess } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { test } from 'expectwire/vitest'
import { useEffect } from 'react'
import { afterAll, describe, expect, inject, test as plainTest, vi } from 'vitest'
import { render } from 'vitest-browser-react'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { ignore, outcomes } from '../support/outcomes.ts'
import { isFirefox } from './engine.ts'
import { openFrame } from './frame-tab.ts'

const base = freshBase(inject('realOrigin'))
const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms))
const fateOf = (url: string) =>
  fetch(url).then(
    () => 'answered',
    () => 'refused',
  )

describe.for([1, 2])('test %i has its own', (number) => {
  // Firefox keeps an image for as long as its document lives.
  test.skipIf(isFirefox)('image', async ({ server }) => {
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${number}" height="1"/>`
    server.expect(get(`${base}/avatar`)).andRespond(withSuccess(svg, 'image/svg+xml'))
    const image = document.body.appendChild(Object.assign(new Image(), { src: `${base}/avatar` }))
    await image.decode()
    expect(image.naturalWidth).toBe(number)
  })

  test('cacheable script', async ({ server }) => {
    const script = withSuccess(`globalThis.version = ${number}`, 'text/javascript')
    server.expect(get(`${base}/sdk.js`)).andRespond(script.header('cache-control', 'max-age=600'))
    await new Promise((onload) =>
      document.body.append(
        Object.assign(document.createElement('script'), { src: `${base}/sdk.js`, onload }),
      ),
    )
    expect(globalThis).toHaveProperty('version', number)
  })
})

describe('a component that saves as it unmounts', () => {
  let unmounts = 0
  function Draft() {
    useEffect(
      () => () => void fetch(`${base}/draft`, { method: 'POST', body: `${++unmounts}` }).catch(ignore),
      [],
    )
    return null
  }

  test('is rendered', async () => void (await render(<Draft />)))

  test('does not fail the next test', async ({ server }) => {
    await server.verify()
    expect([unmounts, server.requests]).toEqual([1, []])
  })
})

describe('requests that the end of a test cuts off', () => {
  const attempts = { atOnce: 0, later: 0, xhr: 0 }
  let source: EventSource
  async function retry(name: 'atOnce' | 'later') {
    for (; attempts[name] < 3; attempts[name]++) {
      await fetch(`${base}/${name}`).catch(ignore)
      if (name === 'later') await pause(40)
    }
  }
  function retryXhr() {
    const request = new XMLHttpRequest()
    request.open('GET', `${base}/xhr`)
    request.onerror = () => ++attempts.xhr < 3 && setTimeout(retryXhr, 40)
    request.send()
  }

  test('are held', async ({ server }) => {
    for (const name of ['atOnce', 'later', 'xhr'])
      server.expect(get(`${base}/${name}`)).andRespond(withHang())
    server.expect(get(`${base}/events`)).andRespond(
      withEvents(async function* () {
        yield { data: 'a', retry: 1 }
        await new Promise(ignore)
      }),
    )
    void retry('atOnce')
    void retry('later')
    retryXhr()
    source = new EventSource(`${base}/events`)
    await new Promise((resolve) => source.addEventListener('message', resolve))
  })

  test('are retried without touching the next test, which may make the same', async ({ server }) => {
    server.expect(get(`${base}/later`)).andRespond(withSuccess('mine'))
    await expect
      .poll(() => [attempts, source.readyState], { timeout: 10_000 })
      .toEqual([{ atOnce: 3, later: 3, xhr: 3 }, 2])
    expect(await (await fetch(`${base}/later`)).text()).toBe('mine')
    expect(outcomes(server)).toEqual(['matched'])
  })
})

describe('after a test', () => {
  const hookBase = freshBase(inject('realOrigin'))
  let fate: string
  let hasEnded = false

  test('that left a timer', () => {
    const timer = setInterval(() => {
      if (!hasEnded) return
      clearInterval(timer)
      void fateOf(`${base}/poll`).then((result) => {
        fate = result
      })
    }, 1)
  })

  afterAll(async () => {
    hasEnded = true
    await vi.waitFor(() => expect(fate).toBe('refused'), 10_000)
    expect(await fateOf(`${hookBase}/hook`)).toBe('answered')
  })
})

describe('under airtight', () => {
  const free = freshBase(inject('realOrigin'))
  test.override({ serverOptions: { airtight: true, order: 'unordered', passthrough: [get(`${free}/a`)] } })

  test('a POST form, and whatever is loaded from another origin, are judged', async ({ server }) => {
    const { window, close } = await openFrame()
    const add = (tag: string, properties: object) =>
      document.body.appendChild(Object.assign(document.createElement(tag), properties))
    window.name = 'target'
    const added = [
      add('img', { src: `${base}/image` }),
      add('script', { src: `${base}/script` }),
      add('link', { rel: 'stylesheet', href: `${base}/style` }),
      add('iframe', { src: `${base}/frame` }),
      add('a', { href: `${base}/link`, target: 'target' }),
      add('form', { action: '/own', method: 'post', target: 'target' }),
      add('img', { src: '/blank.html' }),
    ]
    added[4]!.click()
    ;(added[5] as HTMLFormElement).submit()
    await new FontFace('f', `url(${base}/font)`).load().catch(ignore)
    await expect
      .poll(() => server.requests.map(({ url }) => url.pathname.split('/').pop()!).sort(), {
        timeout: 10_000,
      })
      .toEqual(['font', 'frame', 'image', 'link', 'own', 'script', 'style'])
    expect(new Set(outcomes(server))).toEqual(new Set(['unexpected']))
    for (const element of added) element.remove()
    await close()
    server.reset()
  })

  afterAll(async () => {
    expect([await fateOf(`${base}/hook`), await fateOf(`${free}/a`)]).toEqual(['refused', 'answered'])
  })
})

plainTest(
  'a retry of what close() has failed is refused, and none of the above reached the real server',
  async () => {
    const server = createMockServer()
    await server.bindTo(serviceWorker())
    server.expect(min(1), get(`${base}/held`)).andRespond(withHang())
    const retried = fetch(`${base}/held`).then(ignore, () => fateOf(`${base}/held`))
    await server.verify({ timeout: 5000 })
    await server.close()
    expect(await retried).toBe('refused')
    expect(await realHitsUnder(base)).toEqual([])
  },
)

import {
  body,
  createMockServer,
  get,
  header,
  headerDoesNotExist,
  post,
  withEvents,
  withSuccess,
} from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { test } from 'expectwire/vitest'
import { describe, expect, inject, vi } from 'vitest'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { ignore, outcomes } from '../support/outcomes.ts'

function xhr(method: string, url: string, content?: string) {
  return new Promise<XMLHttpRequest>((resolve) => {
    const request = new XMLHttpRequest()
    request.open(method, url)
    request.setRequestHeader('x-client', 'xhr')
    request.onloadend = () => resolve(request)
    request.send(content)
  })
}

test('XHR, fetch and a beacon keep their call order', async ({ server }) => {
  server.expect(post('/a')).andExpect(header('x-client', 'xhr')).andRespond(withSuccess('first'))
  server.expect(post('/metrics')).andExpect(body().string('seen')).andRespond(withSuccess())
  server.expect(get('/b')).andRespond(withSuccess())
  const [first] = await Promise.all([
    xhr('POST', '/a', 'x'.repeat(2_000_000)),
    Promise.resolve(navigator.sendBeacon('/metrics', 'seen')),
    fetch('/b'),
  ])
  expect(first.responseText).toBe('first')
})

test('a failed XHR is a network error, not a status', async ({ server }) => {
  expect((await xhr('GET', '/x')).status).toBe(0)
  expect(outcomes(server)).toEqual(['unexpected'])
  server.reset()
})

test('an EventSource gets events one by one', async ({ server }) => {
  const firstWasSeen = Promise.withResolvers<void>()
  server.expect(get('/events')).andRespond(
    withEvents(async function* () {
      yield 'one'
      await firstWasSeen.promise
      yield { event: 'stock', data: { left: 2 } }
    }),
  )
  const source = new EventSource('/events')
  source.onmessage = () => firstWasSeen.resolve()
  const { data } = await new Promise<MessageEvent>((resolve) => source.addEventListener('stock', resolve))
  source.close()
  expect(data).toBe('{"left":2}')
})

test('a lazy chunk and a font pass, a named script is mocked, and a fetch of a .json is judged', async ({
  server,
}) => {
  const real = freshBase(inject('realOrigin'))
  server.expect(get(`${real}/named.js`)).andRespond(withSuccess('export default 1', 'text/javascript'))
  expect((await import('../../example/format-price.ts')).formatPrice(100)).toBe('€1.00')
  await new FontFace('f', `url(${real}/font)`).load().catch(ignore)
  await fetch('/api/report.json').catch(ignore)
  expect((await import(/* @vite-ignore */ `${real}/named.js`)).default).toBe(1)
  expect(outcomes(server)).toEqual(['unexpected', 'matched'])
  server.reset()
  await server.close()
  expect(await realHitsUnder(real)).toEqual(['GET /font'])
})

describe('a mocked cookie', () => {
  test('is in the page', async ({ server }) => {
    server.expect(post('/login')).andRespond(withSuccess().cookie('session', 'abc'))
    await fetch('/login', { method: 'POST' })
    expect(document.cookie).toContain('session=abc')
  })

  test('is gone in the next test', async ({ server }) => {
    server.expect(get('/me')).andExpect(headerDoesNotExist('cookie')).andRespond(withSuccess())
    await fetch('/me')
    expect(document.cookie).toBe('')
  })
})

test('fake timers hold up nothing', async ({ server, onTestFinished }) => {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  server.expect(get('/a')).andRespond(withSuccess('a'))
  expect(await (await fetch('/a')).text()).toBe('a')
})

test('a page cannot be bound twice', async () => {
  await expect(createMockServer().bindTo(serviceWorker())).rejects.toThrow('already bound')
})

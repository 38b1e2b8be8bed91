import { body, message, webSocket, withMessages } from 'expectwire'
import { expect, test } from 'expectwire/playwright'
import { catalogue } from '../mocks/catalogue.ts'
import { realHitsUnder } from '../test/conformance/case.ts'
import { failureOf, outcomes } from '../test/support/outcomes.ts'
import { realBase } from './real-origin.ts'

/** Sends `hi`, and resolves to the first message, or else to the close code. */
function firstMessage(url: string) {
  return new Promise((resolve) => {
    const socket = new WebSocket(url)
    socket.onopen = () => socket.send('hi')
    socket.onmessage = ({ data }) => resolve(data)
    socket.onclose = ({ code }) => resolve(code)
  })
}

function inWorker(script: string) {
  const worker = new Worker(URL.createObjectURL(new Blob([script])))
  return new Promise((resolve) => worker.addEventListener('message', ({ data }) => resolve(data)))
}

test('a socket that nothing declares passes', async ({ page }) => {
  const base = realBase()
  await page.goto('/blank.html')
  expect(await page.evaluate(firstMessage, `${base}/feed`)).toBe('hi')
  expect(await realHitsUnder(base)).toEqual(['GET /feed'])
})

test('the test’s own routeWebSocket() keeps its sockets', async ({ page, server }) => {
  const base = realBase()
  await page.routeWebSocket(/theirs/, (socket) => socket.send('theirs'))
  server.expect(webSocket(`${base}/ours`)).andRespond(withMessages())
  server
    .expect(message())
    .andExpect(body().string('hi'))
    .andRespond(withMessages(['ours']))
  await page.goto('/blank.html')
  expect(await page.evaluate(firstMessage, `${base}/theirs`)).toBe('theirs')
  expect(await page.evaluate(firstMessage, `${base}/ours`)).toBe('ours')
})

test('a socket works under a paused clock, and ends with its document', async ({ page, server }) => {
  const url = `${realBase()}/feed`
  const feed = server.expect(webSocket(url)).andRespond(withMessages(['hello']))
  server.expect(message())
  await page.clock.install({ time: 0 })
  await page.goto('/blank.html')
  await page.clock.pauseAt(1e9)
  expect(await page.evaluate(firstMessage, url)).toBe('hello')
  await page.reload()
  expect(await feed.requests[0]!.closed).toEqual({ code: 1001, reason: '', by: 'app' })
})

test('a worker’s socket, which cannot be stopped, fails the test if it is declared', async ({
  page,
  server,
}) => {
  const base = realBase()
  server.stub(webSocket(`${base}/feed`)).andRespond(withMessages())
  await page.goto('/blank.html')
  await page.evaluate(inWorker, `(${firstMessage})('${base}/feed').then(postMessage)`)
  await expect.poll(() => outcomes(server)).toEqual(['error'])
  expect((await failureOf(server)).message).toContain('a worker opened it')
  server.reset()
})

test.describe('under airtight', () => {
  test.use({ serverOptions: { airtight: true } })

  test('the dev server’s socket is left alone', async ({ page, server }) => {
    catalogue(server)
    server.stub(webSocket(/./)).andRespond(withMessages().thenClose(4000))
    const connected = page.waitForEvent('console', (line) => line.text() === '[vite] connected.')
    await page.goto('/')
    await connected
    await expect(page.getByRole('listitem')).toHaveCount(3)
    expect(outcomes(server)).toEqual(['matched'])
  })
})

import axios from 'axios'
import {
  createMockServer,
  get,
  mswInstance,
  post,
  RequestMismatchError,
  withRealResponse,
  withSuccess,
} from 'expectwire'
import { http, HttpResponse, passthrough, ws } from 'msw'
import { setupServer } from 'msw/node'
import { afterAll, beforeEach, expect, onTestFinished, test } from 'vitest'
import { failureKinds, ignore, outcomes } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

const real = await startRealServer()
const at = (path: string) => real.origin + path
const msw = setupServer(
  http.post(at('/theirs'), async ({ request }) => HttpResponse.text(`theirs ${await request.text()}`)),
  ws.link(at('/socket').replace('http', 'ws')).addEventListener('connection', ignore),
  http.get(at('/declines'), ignore),
  http.get(at('/passes'), passthrough),
)
msw.listen({ onUnhandledFrame: 'bypass' })
afterAll(async () => {
  msw.close()
  await real.close()
})
beforeEach(() => void real.hits.splice(0))

async function boundServer() {
  const server = createMockServer()
  onTestFinished(server.close)
  await server.bindTo(mswInstance(msw))
  return server
}

const load = async (path: string, init?: RequestInit) => (await fetch(at(path), init)).text()

test('expectations come first, and the instance’s handlers answer the rest', async () => {
  const server = await boundServer()
  server.expect(get('/a')).andRespond(withSuccess('ours'), withSuccess('ours'), withRealResponse())
  msw.resetHandlers()
  msw.use(http.get(at('/a'), () => HttpResponse.text('theirs')))
  expect([await load('/a'), (await axios.get(at('/a'), { proxy: false })).data]).toEqual(['ours', 'ours'])
  expect(await load('/theirs', { method: 'POST', body: 'x' })).toBe('theirs x')
  for (const path of ['/a', '/passes']) expect(await load(path)).toContain('"real":true')
  await server.verify()
  expect(outcomes(server)).toEqual(['matched', 'matched', 'delegated', 'matched', 'delegated'])
  await server.close()
  expect(await load('/a')).toBe('theirs')
})

test('an expectation with no response is ordered and counted, and the instance’s handler answers it', async () => {
  const server = await boundServer()
  const login = () => load('/theirs', { method: 'POST', body: 'x' })
  server.expect(get('/first')).andRespond(withSuccess())
  server.expect(post('/theirs'))
  await expect(login()).rejects.toBeInstanceOf(RequestMismatchError)
  await load('/first')
  expect(await login()).toBe('theirs x')
  await expect(login()).rejects.toBeInstanceOf(RequestMismatchError)
  expect(outcomes(server)).toEqual(['out-of-order', 'matched', 'matched', 'exhausted'])
})

test('what no handler answers is unexpected, and does not escape', async () => {
  const server = await boundServer()
  await expect(load('/declines')).rejects.toBeInstanceOf(RequestMismatchError)
  load('/unknown').catch(ignore)
  expect(await failureKinds(server)).toEqual(['unexpected', 'unexpected'])
  expect(real.hits).toEqual([])
})

test('fetch keeps call order', async () => {
  const server = await boundServer()
  for (let round = 0; round < 30; round++) {
    for (const matcher of [post('/p'), get('/b'), get('/c')]) server.expect(matcher).andRespond(withSuccess())
    await Promise.all([load('/p', { method: 'POST', body: 'x' }), load('/b'), load('/c')])
  }
  await expect(server.verify()).resolves.toBeUndefined()
})

test('an instance that is idle or taken is refused', async () => {
  await expect(createMockServer().bindTo(mswInstance(setupServer()))).rejects.toThrow('listen()')
  await boundServer()
  await expect(boundServer()).rejects.toThrow('already bound')
})

test("an unmet expectation names the request that one of the user's handlers took", async () => {
  const server = createMockServer()
  onTestFinished(server.close)
  await server.bindTo(mswInstance(msw))
  server.expect(post(at('/theirs?page=2'))).andRespond(withSuccess())
  await fetch(at('/theirs?page=1'), { method: 'POST' })
  const { message } = await server.verify().catch((error) => error)
  expect(message.replaceAll(real.origin, '').replace(/:\d+:\d+/g, ':L:C')).toMatchInlineSnapshot(`
    "POST /theirs?page=2 is unmet: one of your MSW handlers took a similar request.

    Expectation: POST /theirs?page=2 (called 0 of 1)
      declared at test/node/msw-instance.test.ts:L:C.
    Closest request: POST /theirs?page=1 (request 1, taken by one of your MSW handlers)
      query page
        expected  "2"
        received  "1"
      method matched

    Expectations (ordered)
      1. unmet  POST /theirs?page=2  0 of 1

    Requests
      1. POST  /theirs?page=1  200 (delegated)"
  `)
})

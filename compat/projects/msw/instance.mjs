// A team that keeps its MSW handlers. With KIND=wrong, its app leaves out a call.
import assert from 'node:assert/strict'
import { after, afterEach, beforeEach, test } from 'node:test'
import axios from 'axios'
import {
  body,
  createMockServer,
  get,
  mswInstance,
  post,
  times,
  withRealResponse,
  withSuccess,
} from 'expectwire'

const { http, HttpResponse, passthrough } = await import(process.env.MSW)
const { setupServer } = await import(`${process.env.MSW}/node`)
const at = (path) => process.env.REAL_ORIGIN + path
const load = async (path, init) => (await fetch(at(path), init)).text()

const msw = setupServer(
  http.post(at('/login'), async ({ request }) => HttpResponse.text(`hello ${await request.text()}`)),
  http.get(at('/flags'), () => HttpResponse.text('flags')),
  http.get(at('/cookie'), ({ cookies }) =>
    HttpResponse.text(cookies.a ?? '', { headers: { 'set-cookie': 'a=1' } }),
  ),
)
await assert.rejects(createMockServer().bindTo(mswInstance(msw)), /Call listen\(\)/)
msw.listen()
after(() => msw.close())

let server
beforeEach(() => {
  server = createMockServer()
  return server.bindTo(mswInstance(msw))
})
afterEach(() => {
  msw.resetHandlers()
  return server.verify().finally(server.close)
})

test('an expectation with no response is counted, and the handler answers', async () => {
  server.expect(times(2), post('/login')).andExpect(body().string('Ada'))
  assert.equal(await load('/flags'), 'flags')
  assert.equal(await load('/login', { method: 'POST', body: 'Ada' }), 'hello Ada')
  if (process.env.KIND === 'wrong') return
  assert.equal((await axios.post(at('/login'), 'Ada', { proxy: false })).data, 'hello Ada')
})

test('an expectation comes before a handler, also after use() and resetHandlers()', async () => {
  server.expect(times(2), get('/flags')).andRespond(withSuccess('ours'))
  msw.use(http.get(at('/flags'), () => HttpResponse.text('later')))
  assert.equal(await load('/flags'), 'ours')
  msw.resetHandlers()
  assert.equal(await load('/flags'), 'ours')
})

test('what no handler answers fails, and goes nowhere', async () => {
  server.expect(get('/unhandled'))
  await assert.rejects(load('/unhandled'))
  await assert.rejects(load('/unknown'), { name: 'RequestMismatchError' })
  await assert.rejects(axios.get(at('/unknown'), { proxy: false }))
  await assert.rejects(server.verify(), /unknown matched no expectation/)
  server.reset()
})

test('the real network, when asked for', async () => {
  server.expect(get('/allowed')).andRespond(withRealResponse())
  assert.equal(await load('/allowed'), 'real')
  server.reset()
  msw.use(http.get(at('/allowed'), () => passthrough()))
  assert.equal(await load('/allowed'), 'real')
})

test('handlers see the cookies that they would see without us', async () => {
  await load('/cookie')
  const bound = await load('/cookie')
  await server.close()
  await load('/cookie')
  assert.equal(bound, await load('/cookie'))
})

import { once } from 'node:events'
import http, { request as namedRequest } from 'node:http'
import https from 'node:https'
import net from 'node:net'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import axios from 'axios'
import {
  anything,
  body,
  createMockServer,
  get,
  header,
  post,
  RequestMismatchError,
  times,
  withException,
  withHang,
  withRealResponse,
  withRedirect,
  withSuccess,
} from 'expectwire'
import type { MockServerOptions } from 'expectwire'
import { nodeProcess } from 'expectwire/node'
import got from 'got'
import ky from 'ky'
import * as undici from 'undici'
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { failureKinds, ignore, outcomes, sleep } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

const real = await startRealServer()
afterAll(() => real.close())
beforeEach(() => void real.hits.splice(0))

async function boundServer(options?: MockServerOptions) {
  const server = createMockServer(options)
  onTestFinished(server.close)
  await server.bindTo(nodeProcess())
  return server
}

async function send(request: http.ClientRequest, payload?: string) {
  request.end(payload)
  const [response] = await once(request, 'response')
  return text(response)
}

const earlyFetch = fetch
const headers = { 'x-client': 'yes' }
const init = (body: string) => ({ method: 'POST', headers, body }) as const
const ownAgent = new undici.Agent()
const clients: Record<string, (url: string, body: string) => Promise<string>> = {
  fetch: async (url, body) => (await fetch(url, init(body))).text(),
  'fetch, taken before binding': async (url, body) => (await earlyFetch(url, init(body))).text(),
  'node:http': (url, body) => send(http.request(url, { method: 'POST', headers }), body),
  'node:http, by named import': (url, body) => send(namedRequest(url, { method: 'POST', headers }), body),
  axios: async (url, body) =>
    (await axios.post(url, body, { headers, responseType: 'text', proxy: false })).data,
  got: (url, body) => got.post(url, { headers, body, retry: { limit: 0 } }).text(),
  ky: (url, body) => ky.post(url, { headers, body, retry: 0 }).text(),
  'undici.request': async (url, body) => (await undici.request(url, init(body))).body.text(),
  'undici.fetch': async (url, body) => (await undici.fetch(url, init(body))).text(),
}

describe.for(Object.entries(clients))('%s', ([, client]) => {
  test('is answered, even with a connection open from before', async () => {
    await client(`${real.origin}/warm`, 'x')
    const server = await boundServer()
    server
      .expect(times(2), post(`${real.origin}/a?q=1`))
      .andExpect(header('x-client', 'yes'))
      .andExpect(body().string('é'))
      .andRespond(withSuccess('mocked'))
    for (let call = 0; call < 2; call++) expect(await client(`${real.origin}/a?q=1`, 'é')).toBe('mocked')
    await server.verify()
    await server.close()
    expect(await client(`${real.origin}/after`, 'x')).toContain('"real":true')
    expect(real.hits).toEqual(['POST /warm', 'POST /after'])
  })

  test('gets an error for an unexpected request, also over a connection that passed through', async () => {
    for (let round = 0; round < 2; round++) {
      const server = await boundServer({ passthrough: [post('/free')] })
      await expect(client(`${real.origin}/x`, 'x')).rejects.toThrow(/./)
      expect(JSON.parse(await client(`${real.origin}/free`, 'by')).body).toBe('by')
      await expect(client(`${real.origin}/x`, 'x')).rejects.toThrow(/./)
      expect(JSON.parse(await client(`${real.origin}/free`, 'by')).body).toBe('by')
      expect(await failureKinds(server)).toEqual(['unexpected', 'unexpected'])
      await server.close()
    }
    expect(real.hits).toEqual(Array(4).fill('POST /free'))
  })

  test('mixes stubbed replies with real gzip ones, in order', async () => {
    const server = await boundServer({ order: 'strict' })
    server.expect(times(2), post('/gzip')).andRespond(withRealResponse())
    server.expect(post('/mocked')).andRespond(withSuccess('mocked'))
    expect(JSON.parse(await client(`${real.origin}/gzip`, 'one')).body).toBe('one')
    await client(`${real.origin}/mocked`, 'x').catch(ignore)
    await client(`${real.origin}/gzip`, 'two')
    expect(await client(`${real.origin}/mocked`, 'x')).toBe('mocked')
    expect(outcomes(server)).toEqual(['matched', 'out-of-order', 'matched', 'matched'])
    expect(real.hits).toEqual(['POST /gzip', 'POST /gzip'])
  })

  test('keeps call order, whatever the sizes', async () => {
    const server = await boundServer({ order: 'strict' })
    for (let round = 0; round < 10; round++) {
      for (const path of ['/a', '/b', '/c']) server.expect(post(path)).andRespond(withSuccess())
      await Promise.all([
        client(`${real.origin}/a`, 'x'.repeat(500_000)),
        client(`${real.origin}/b`, 'x'),
        client(`${real.origin}/c`, ''),
      ])
    }
    await expect(server.verify()).resolves.toBeUndefined()
  })
})

test('node:https and an undici agent of its own need no certificate and no server', async () => {
  const server = await boundServer()
  const url = `${real.origin.replace('http', 'https')}/a`
  server.expect(times(2), get(url)).andRespond(withSuccess('secure'))
  expect(await send(https.request(url))).toBe('secure')
  expect(await (await undici.request(url, { dispatcher: ownAgent })).body.text()).toBe('secure')
})

test('global fetch rejects with the mismatch, and takes a relative URL', async () => {
  const server = await boundServer()
  await expect(fetch('/x')).rejects.toBeInstanceOf(RequestMismatchError)
  expect(await failureKinds(server)).toEqual(['unexpected'])
})

test('verify sees a node:http request that nobody awaited', async () => {
  const server = await boundServer()
  http.get(`${real.origin}/x`).on('error', ignore)
  expect(await failureKinds(server)).toEqual(['unexpected'])
})

test('node:http: a chunked upload, the body of a GET, and 100-continue', async () => {
  const server = await boundServer()
  server.expect(times(3), body().string('one two')).andRespond(withSuccess('ok'))
  const chunked = http.request(real.origin, { method: 'POST' })
  chunked.write('one')
  expect(await send(chunked, ' two')).toBe('ok')
  expect(await send(http.request(real.origin, { headers: { 'content-length': 7 } }), 'one two')).toBe('ok')
  const patient = http.request(real.origin, { method: 'PUT', headers: { expect: '100-continue' } })
  await once(patient, 'continue')
  expect(await send(patient, 'one two')).toBe('ok')
})

test('node:http opens no real connection while the app has yet to write', async () => {
  const gone = await startRealServer()
  await gone.close()
  const server = await boundServer({ passthrough: [post('/free')] })
  server.expect(times(2), post('/late')).andRespond(withSuccess('mocked'))
  const sendLate = async (client, url) => {
    const request = client.request(url, { method: 'POST' })
    const [[response]] = await Promise.all([
      once(request, 'response'),
      sleep(30).then(() => request.end('x')),
    ])
    return text(response)
  }
  expect(await sendLate(http, `${gone.origin}/late`)).toBe('mocked')
  expect(await sendLate(https, `${gone.origin.replace('http', 'https')}/late`)).toBe('mocked')
  expect(await sendLate(http, `${real.origin}/free`)).toContain('"real":true')
})

test('a protocol other than HTTP is left alone', async () => {
  const greeter = net.createServer((socket) => socket.end('220 ready')).listen(0, '127.0.0.1')
  onTestFinished(() => void greeter.close())
  await once(greeter, 'listening')
  await boundServer()
  expect(await text(net.connect((greeter.address() as net.AddressInfo).port, '127.0.0.1'))).toBe('220 ready')
})

test('node:http: a given error, an abort while held, and an abort in an upload', async () => {
  const server = await boundServer({ order: 'unordered' })
  server
    .expect(get('/error'))
    .andRespond(withException(Object.assign(new Error('reset'), { code: 'ECONNRESET' })))
  server.expect(get('/held')).andRespond(withHang())
  await expect(send(http.request(`${real.origin}/error`))).rejects.toMatchObject({ code: 'ECONNRESET' })
  const held = http.get(`${real.origin}/held`).on('error', ignore)
  await server.verify({ timeout: 10_000 })
  held.destroy()

  server.stub(post('/up')).andExpect(body().string('whole')).andRespond(withSuccess())
  const upload = http.request(`${real.origin}/up`, { method: 'POST' }).on('error', ignore)
  await new Promise((resolve) => upload.write('half', resolve))
  await expect.poll(() => upload.socket?.bytesWritten).toBeGreaterThan(0)
  upload.destroy()
  await server.verify()
  expect(real.hits).toEqual([])
})

test('undici: a query, a streamed body, a form and an abort', async () => {
  const server = await boundServer()
  server
    .expect(post('/a?n=1'))
    .andExpect(body().string('one two'))
    .andRespond(withSuccess().cookie('a', '1').cookie('b', '2'))
  server
    .expect(post('/a'))
    .andExpect(body().multipartForm({ a: '1' }))
    .andRespond(withHang())
  const { headers } = await undici.request(`${real.origin}/a`, {
    method: 'POST',
    query: { n: 1 },
    body: Readable.from(['one', ' two']),
  })
  expect(headers['set-cookie']).toEqual(['a=1; Path=/', 'b=2; Path=/'])
  const form = new undici.FormData()
  form.set('a', '1')
  await expect(
    undici.request(`${real.origin}/a`, { method: 'POST', body: form, signal: AbortSignal.timeout(20) }),
  ).rejects.toThrow(/timeout/)
  await server.verify()
})

test('a request made from the callback of one that passed through is judged', async () => {
  const server = await boundServer({ passthrough: [get('/free')] })
  const { body } = await undici.request(`${real.origin}/free`)
  await new Promise((resolve) =>
    body.on('end', () => resolve(fetch(`${real.origin}/x`).catch(ignore))).resume(),
  )
  expect([outcomes(server), real.hits]).toEqual([['unexpected'], ['GET /free']])
})

test('the hops of a real redirect are judged', async () => {
  const server = await boundServer({ passthrough: [get('/free/redirect')] })
  server.expect(get('/redirect')).andRespond(withRealResponse())
  for (const path of ['/redirect', '/free/redirect']) await fetch(`${real.origin}${path}?to=/x`).catch(ignore)
  expect(outcomes(server)).toEqual(['matched', 'unexpected', 'unexpected'])
  expect(real.hits).toEqual(['GET /redirect', 'GET /free/redirect'])
})

test('withRealResponse uses the given client, which is not judged again', async () => {
  const server = await boundServer()
  server
    .expect(get('https://shop.test/a'))
    .andRespond(withRealResponse(({ url }) => fetch(real.origin + new URL(url).pathname)))
  expect((await (await fetch('https://shop.test/a')).json()).path).toBe('/a')
  expect(outcomes(server)).toEqual(['matched'])
})

test('several bindings share one order and one journal', async () => {
  const server = await boundServer()
  server.expect(get('/a')).andRespond(withRedirect('/b'))
  server.expect(get('/b')).andRespond(withSuccess())
  server.expect(get('/c')).andRespond(withSuccess())
  await got(`${real.origin}/a`)
  await server.fetch('/c')
  expect(outcomes(server)).toEqual(['matched', 'matched', 'matched'])
})

test('binding the process twice is refused, and closing restores it', async () => {
  const server = await boundServer()
  server.stub(anything()).andRespond(withSuccess('first'))
  await expect(boundServer()).rejects.toThrow('already bound')
  expect(await (await fetch(real.origin)).text()).toBe('first')
  await server.close()
  expect(fetch).toBe(earlyFetch)
})

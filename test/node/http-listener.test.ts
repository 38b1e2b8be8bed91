import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { promisify } from 'node:util'
import type { MockServerOptions } from 'expectwire'
import {
  body,
  createMockServer,
  get,
  post,
  method,
  withHang,
  withRealResponse,
  withRedirect,
  withSuccess,
} from 'expectwire'
import { httpListener, nodeProcess } from 'expectwire/node'
import { describe, expect, onTestFinished, test } from 'vitest'
import { failureKinds, failureOf, ignore, outcomes } from '../support/outcomes.ts'

async function listening(options?: MockServerOptions) {
  const server = createMockServer(options)
  const listener = httpListener()
  onTestFinished(server.close)
  await server.bindTo(listener)
  return { server, url: listener.url }
}

// The user's own curl settings and proxies stay out of it.
const curl = async (...args: string[]) =>
  (await promisify(execFile)('curl', ['-q', '-sS', ...args], { env: { PATH: process.env.PATH } })).stdout
const hasCurl = await curl('--version').then(Boolean, () => false)

const open = (url: string) => connect(Number(new URL(url).port), '127.0.0.1').on('error', ignore)

function sendRaw(url: string, content: string) {
  const socket = open(url)
  socket.write(content, 'latin1')
  return text(socket).catch(() => '')
}

describe.runIf(hasCurl)('curl', () => {
  test('is answered and verified', async () => {
    const { server, url } = await listening()
    server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
    server
      .expect(post('/orders'))
      .andExpect(body().json({ sku: 'A-1' }))
      .andRespond(withSuccess('placed'))
    expect(await curl(`${url}/cart`)).toBe('{"items":[]}')
    expect(await curl('-H', 'Expect: 100-continue', '-d', '{"sku":"A-1"}', `${url}/orders`)).toBe('placed')
    await server.verify()
  })

  test('loses its connection for a request that fails', async () => {
    const { server, url } = await listening()
    await expect(curl(`${url}/cart`)).rejects.toThrow('Empty reply')
    expect(await failureKinds(server)).toEqual(['unexpected'])
  })

  test('is answered over HTTP/1 when it offers HTTP/2', async () => {
    const { server, url } = await listening()
    server.expect(post('/a')).andExpect(body().string('sent')).andRespond(withSuccess('ok'))
    expect(await curl('--http2', '-d', 'sent', `${url}/a`)).toBe('ok')
  })

  test('can take the listener for a proxy, and is then judged under the real URL', async () => {
    const { server, url } = await listening()
    server.expect(get('http://shop.test/cart')).andRespond(withSuccess('cart'))
    expect(await curl('--proxy', url, 'http://shop.test/cart')).toBe('cart')
    await server.verify()
    await expect(curl('--proxy', url, 'https://shop.test/cart')).rejects.toThrow()
    expect((await failureOf(server)).message).toContain('opens no tunnels')
  })

  test('may use a method that Node does not know', async () => {
    const { server, url } = await listening()
    server.expect(method('LIST')).andExpect(body().string('sent')).andRespond(withSuccess('listed'))
    expect(await curl('-X', 'LIST', '-H', 'Expect: 100-continue', '-d', 'sent', `${url}/a`)).toBe('listed')
    await server.verify()
  })

  test('is told that the listener has no TLS', async () => {
    const { server, url } = await listening()
    await expect(curl(url.replace('http', 'https'))).rejects.toThrow()
    expect((await failureOf(server)).message).toContain('speaks plain HTTP')
  })
})

test('with a baseUrl it stands in for that, and keeps redirects to itself', async () => {
  const { server, url } = await listening({ baseUrl: 'https://shop.test/api' })
  server.expect(get('/old')).andRespond(withRedirect('https://shop.test/api/cart?a=1'))
  server.expect(get('/cart')).andRespond(withSuccess('cart'))
  server.expect(get(`${url}/own`)).andRespond(withSuccess('own'))
  const redirect = await fetch(`${url}/old`, { redirect: 'manual' })
  expect(redirect.headers.get('location')).toBe(`${url}/api/cart?a=1`)
  expect(await (await fetch(`${url}/api/cart?a=1`)).text()).toBe('cart')
  expect(await (await fetch(`${url}/own`)).text()).toBe('own')
  await server.verify()
})

test('a request never goes on to the listener itself', async () => {
  const { server, url } = await listening({ passthrough: [get('/free')] })
  server.expect(get('/real')).andRespond(withRealResponse())
  for (const path of ['/real', '/free']) await expect(fetch(url + path)).rejects.toThrow()
  expect(await failureKinds(server)).toEqual(['error', 'error'])
  expect((await failureOf(server)).message).toContain('Give the server a baseUrl')
})

test('a path that starts with two slashes stays a path', async () => {
  const { server, url } = await listening({ baseUrl: 'https://shop.test' })
  await sendRaw(url, 'GET //other.test/a HTTP/1.1\r\nHost: localhost\r\n\r\n')
  expect(server.requests[0]!.url.href).toBe('https://shop.test//other.test/a')
})

test.for([
  ['bytes that are not HTTP', '\u0000\u0001hello\r\n\r\n', 'cannot read it as HTTP/1'],
  [
    'broken chunks',
    'POST /a HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n',
    'cannot read it',
  ],
  ['a Host that is none', 'GET /a HTTP/1.1\r\nHost: a/b\r\n\r\n', 'make no URL'],
])('%s fail the test, and the listener stays up', async ([, content, cause]) => {
  const { server, url } = await listening()
  server.stub(get('/ok')).andRespond(withSuccess('ok'))
  expect(await sendRaw(url, content!)).toBe('')
  expect(await (await fetch(`${url}/ok`)).text()).toBe('ok')
  expect((await failureOf(server)).message).toContain(cause)
})

test('HTTP/1.0 and pipelined requests are answered in order', async () => {
  const { server, url } = await listening()
  server.expect(get('/a')).andRespond(withSuccess('first').delay(20))
  server.expect(get('/b')).andRespond(withSuccess('second'))
  const replies = await sendRaw(url, 'GET /a HTTP/1.1\r\nHost: a\r\n\r\nGET /b HTTP/1.0\r\n\r\n')
  expect(replies).toMatch(/first.*second$/s)
  await server.verify()
})

test('a call that the client gives up on counts, and an upload that breaks off does not', async () => {
  const { server, url } = await listening()
  const held = server.expect(get('/held')).andRespond(withHang())
  server.expect(post('/in')).andExpect(body().string('whole')).andRespond(withSuccess())
  const waiting = open(url)
  waiting.write('GET /held HTTP/1.1\r\nHost: a\r\n\r\n')
  await held.nextRequest()
  waiting.destroy()
  await once(open(url).end('POST /in HTTP/1.1\r\nHost: a\r\nContent-Length: 5\r\n\r\nwho').resume(), 'close')
  expect(await failureKinds(server)).toEqual(['unmet'])
  expect(outcomes(server)[0]).toBe('matched')
})

test('a body past the limit fails by that name', async () => {
  const { server, url } = await listening({ limits: { bodyBytes: 1000 } })
  server.expect(post('/in')).andRespond(withSuccess())
  await expect(fetch(`${url}/in`, { method: 'POST', body: 'x'.repeat(2_000_000) })).rejects.toThrow()
  expect((await failureOf(server)).message).toContain('limits.bodyBytes')
})

test('a page on another origin may call it', async () => {
  const { server, url } = await listening()
  const headers = { origin: 'http://app.test', 'access-control-request-method': 'PUT' }
  const preflight = await fetch(`${url}/a`, { method: 'OPTIONS', headers })
  expect(preflight.headers.get('access-control-allow-origin')).toBe('http://app.test')
  await server.verify()
})

test('beside nodeProcess(), a request counts once', async () => {
  const { server, url } = await listening()
  await server.bindTo(nodeProcess())
  server.expect(get('/a')).andRespond(withSuccess())
  await fetch(`${url}/a`)
  await server.verify()
})

test('closing fails a held request and frees the port', async () => {
  const { server, url } = await listening()
  const held = server.expect(get('/held')).andRespond(withHang())
  const failing = expect(fetch(`${url}/held`)).rejects.toThrow()
  await held.nextRequest()
  const port = Number(new URL(url).port)
  const next = createMockServer()
  onTestFinished(next.close)
  await expect(next.bindTo(httpListener({ port }))).rejects.toThrow(/Cannot bind to httpListener.*EADDRINUSE/)
  await server.close()
  await failing
  const again = httpListener({ port })
  await next.bindTo(again)
  expect(again.url).toBe(url)
})

test('mistakes are named', async () => {
  expect(() => httpListener().url).toThrow('call await server.bindTo(listener) first')
  expect(() => httpListener({ port: 70_000 })).toThrow('from 0 to 65535')
  expect(() => httpListener({ hostname: 'a' } as never)).toThrow('options among port, host')
  const listener = httpListener()
  const server = createMockServer()
  onTestFinished(server.close)
  await server.bindTo(listener)
  await expect(createMockServer().bindTo(listener)).rejects.toThrow('already bound')
})

import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'
import type { Socket } from 'node:net'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import type { MockRequest, Responder } from 'expectwire'
import {
  anything,
  get,
  withHang,
  withNetworkError,
  withNoContent,
  withNotFound,
  withRedirect,
  withSuccess,
} from 'expectwire'
import { describe, expect, test } from 'vitest'
import { boundServer, listen, TLS } from '../support/loopback.ts'
import type { Call } from '../support/observed-clients.ts'
import { CLIENTS } from '../support/observed-clients.ts'
import { ignore } from '../support/outcomes.ts'

/** One behaviour, written for a real server and for the mock. `onArrival` runs when either has the request. */
interface Scenario {
  real(response: http.ServerResponse, body: string): void
  mock(request: MockRequest): Exclude<Responder, Function>
  call?(): Omit<Call, 'url'> & { onArrival?: () => void }
}

const PLAIN = { 'content-type': 'text/plain' }
const say = (response: http.ServerResponse, status: number, words: string, more = {}) =>
  response.writeHead(status, { ...PLAIN, 'content-length': Buffer.byteLength(words), ...more }).end(words)
let latestSocket: Socket
const reset = (response: any) =>
  response.stream ? latestSocket.resetAndDestroy() : response.socket.destroy()

async function* halfThen(ending: Promise<unknown>) {
  yield 'half'
  await ending
}

function abortOn(moment: 'onArrival' | 'onHead') {
  const controller = new AbortController()
  return { signal: controller.signal, [moment]: () => controller.abort() }
}

const echo: Scenario = {
  // The S3 client frames a stream, which the mock undoes.
  real: (response, body) => say(response, 200, /^\w+\r\n/.test(body) ? 'one two' : body),
  mock: (request) => withSuccess(request.text(), 'text/plain'),
}
const hang: Scenario = { real: ignore, mock: withHang }
let breaking = Promise.withResolvers<void>()

const SCENARIOS: Record<string, Scenario> = {
  success: {
    real: (response) => say(response, 200, 'héllo', { 'x-many': ['1', '2'], 'set-cookie': 'a=1; Path=/' }),
    mock: () => withSuccess('héllo', 'text/plain').header('x-many', 1, 2).cookie('a', '1'),
  },
  'not found': {
    real: (response) => say(response, 404, 'gone'),
    mock: () => withNotFound().body('gone').mediaType('text/plain'),
  },
  'no content': { real: (response) => response.writeHead(204).end(), mock: withNoContent },
  redirect: {
    real: (response) => say(response, 302, 'moved', { location: '/bucket/target' }),
    mock: () => withRedirect('/bucket/target').body('moved').mediaType('text/plain'),
  },
  upload: { ...echo, call: () => ({ body: () => 'one two' }) },
  'streamed upload': { ...echo, call: () => ({ body: () => Readable.from([Buffer.from('one two')]) }) },
  'streamed response': {
    real: (response) => Readable.from(['one', ' two']).pipe(response.writeHead(200, PLAIN)),
    mock: () => withSuccess(Readable.from(['one', ' two']), 'text/plain'),
  },
  'abort while waiting': { ...hang, call: () => abortOn('onArrival') },
  'abort in the body': {
    real: (response) => response.writeHead(200, PLAIN).write('half'),
    mock: () => withSuccess(halfThen(new Promise(ignore)), 'text/plain'),
    call: () => abortOn('onHead'),
  },
  timeout: { ...hang, call: () => ({ timeout: 30 }) },
  reset: { real: reset, mock: withNetworkError },
  'reset in the body': {
    real(response) {
      response.writeHead(200, PLAIN).write('half')
      breaking.promise.catch(() => response.destroy(new Error('reset')))
    },
    mock: () => withSuccess(halfThen(breaking.promise), 'text/plain'),
    call() {
      breaking = Promise.withResolvers()
      return { onHead: () => breaking.reject(new Error('The source broke.')) }
    },
  },
}

/** What the mock shows where it differs. docs/node.md lists each. */
const DIFFERENCES: Record<string, object> = {
  'fetch, reset in the body': { name: 'Error', message: 'The source broke.' },
  'node:http2, reset in the body': { name: 'Error', code: 'ECONNRESET', message: 'read ECONNRESET' },
}

function failureOf(error: any): object | undefined {
  if (!error) return undefined
  const { name, code, message, cause } = error
  // A client's timer may fire before or after a real connection is made.
  return {
    name,
    code,
    message: message?.replace(/127\.0\.0\.1:\d+|(?<=timed out after ).*/g, ''),
    cause: failureOf(cause),
  }
}

describe.for(Object.entries(CLIENTS))('%s', ([clientName, client]) => {
  test.for(Object.entries(SCENARIOS))(
    '%s: the app sees what a real server gives it',
    async ([name, scenario]) => {
      let onArrival: (() => void) | undefined
      let isMocked = false
      const escaped: string[] = []
      const onRequest = async (request, response) => {
        if (isMocked && name !== 'timeout') escaped.push(request.url)
        const body = await text(request).catch(() => '')
        if (request.url.includes('/target')) return say(response, 200, 'arrived')
        scenario.real(response, body)
        onArrival?.()
      }
      const create = { http: http.createServer, https: https.createServer, h2: http2.createSecureServer }[
        client.scheme
      ]
      const real = await listen(
        (create as any)(TLS, onRequest).on('connection', (socket) => {
          latestSocket = socket
        }),
        client.scheme === 'http' ? 'http' : 'https',
      )
      const observe = () => {
        const call = scenario.call?.()
        onArrival = call?.onArrival
        return client.call({ ...call, url: `${real.origin}/bucket/key` }).catch(failureOf)
      }
      const expected = await observe()
      isMocked = true

      const server = await boundServer()
      server.stub(anything()).andRespond((request) => {
        queueMicrotask(() => onArrival?.())
        return scenario.mock(request)
      })
      server.stub(get('/bucket/target')).andRespond(withSuccess('arrived', 'text/plain'))
      const observed = await observe()
      const difference = DIFFERENCES[`${clientName}, ${name}`]
      if (difference) expect(observed).not.toEqual(expected)
      expect(observed).toEqual(difference ?? expected)
      await server.verify()
      expect(escaped).toEqual([])
    },
  )
})

describe('a mock differs, as the manual says:', () => {
  test('it adds no date, and undoes a content-encoding', async () => {
    const server = await boundServer()
    server
      .stub(anything())
      .andRespond(withSuccess(gzipSync('plain'), 'a/b').header('content-encoding', 'gzip'))
    const [response] = await once(http.get('http://127.0.0.1:1'), 'response')
    expect([Object.keys(response.headers), await text(response)]).toEqual([
      ['content-type', 'content-length'],
      'plain',
    ])
  })

  test('maxSockets queues nothing, and the peer is loopback with an empty certificate', async () => {
    const server = await boundServer()
    server.stub(anything()).andRespond(withHang(), withSuccess())
    const agent = new https.Agent({ maxSockets: 1 })
    https.get('https://localhost:1', { agent })
    const [{ socket }] = await once(https.get('https://localhost:1', { agent }), 'response')
    expect([socket.remoteAddress, socket.getPeerCertificate()]).toEqual(['127.0.0.1', {}])
  })
})

describe('global fetch refuses what Node’s own does', () => {
  const stream = () => new Blob(['x']).stream()
  const inits: Record<string, () => unknown> = {
    'a misspelt redirect': () => ({ redirect: 'folow' }),
    'a misspelt credentials': () => ({ credentials: 'inclde' }),
    'the mode navigate': () => ({ mode: 'navigate' }),
    'only-if-cached across origins': () => ({ cache: 'only-if-cached' }),
    'a signal that is none': () => ({ signal: {} }),
    'options that are text': () => 'POST',
    'a GET with a body': () => ({ body: 'x' }),
    'the method TRACE': () => ({ method: 'TRACE' }),
    'a header of two lines': () => ({ headers: { a: 'b\nc' } }),
    'a stream with no duplex': () => ({ method: 'POST', body: stream() }),
    'a stream with keepalive': () => ({ method: 'POST', body: stream(), duplex: 'half', keepalive: true }),
    'the header transfer-encoding': () => ({
      method: 'POST',
      body: 'x',
      headers: { 'transfer-encoding': 'chunked' },
    }),
    'the header expect': () => ({ method: 'POST', body: 'x', headers: { expect: '100-continue' } }),
    'the header upgrade': () => ({ headers: { upgrade: 'websocket' } }),
    'the header keep-alive': () => ({ headers: { 'keep-alive': 'timeout=5' } }),
    'too long a content-length': () => ({ method: 'POST', body: 'x', headers: { 'content-length': '9' } }),
  }

  test.for(Object.entries(inits))('%s', async ([, init]) => {
    const real = await listen(http.createServer((_, response) => response.end()))
    const attempt = () =>
      fetch(real.origin, init() as RequestInit).then(
        () => 'accepted',
        ({ name, cause }) => [name, cause?.code],
      )
    const expected = await attempt()
    const server = await boundServer()
    server.stub(anything()).andRespond(withSuccess())
    expect([await attempt(), expected[0], server.requests]).toEqual([expected, 'TypeError', []])
  })

  test('a change to a response’s headers, or to its clone’s', async () => {
    const server = await boundServer()
    server.stub(anything()).andRespond(withSuccess('x'))
    const response = await fetch('http://127.0.0.1:1')
    for (const { headers } of [response.clone(), response]) {
      expect(() => headers.set('a', 'b')).toThrow(new TypeError('immutable'))
      expect(() => headers.delete('content-type')).toThrow(new TypeError('immutable'))
      expect(new Headers(headers).get('content-length')).toBe('1')
    }
  })
})

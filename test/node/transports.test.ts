import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import { createRequire } from 'node:module'
import net from 'node:net'
import { tmpdir } from 'node:os'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import axios from 'axios'
import { anything, body, get, header, method, never, post, put, times } from 'expectwire'
import { withHang, withNetworkError, withRealResponse, withSuccess } from 'expectwire'
import got from 'got'
import { HttpProxyAgent } from 'http-proxy-agent'
import { HttpsProxyAgent } from 'https-proxy-agent'
import * as undici from 'undici'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket as WsClient, WebSocketServer } from 'ws'
import { boundServer, listen, listenAndSay, send, startProxy, TLS } from '../support/loopback.ts'
import { failureKinds, failureOf, ignore, outcomes } from '../support/outcomes.ts'

const jsdomsUndici = createRequire(import.meta.resolve('jsdom'))('undici') as typeof undici
const read = async (response: Promise<{ body: { text(): Promise<string> } }>) => (await response).body.text()
const ca = TLS.cert

describe('node:http', () => {
  test.for(['LIST', 'TRACE', 'PURGE'])('the method %s is judged like any other', async (name) => {
    const real = await listenAndSay('real')
    const server = await boundServer()
    server.expect(method(name)).andRespond(withSuccess('mocked'))
    expect(await send(http.request(real.origin, { method: name }))).toBe('mocked')
    await expect(send(http.request(real.origin, { method: name }))).rejects.toThrow(name)
    expect([outcomes(server), real.connections()]).toEqual([['matched', 'exhausted'], 0])
  })

  test.for([
    ['DELETE', {}, 'neither content-length nor transfer-encoding'],
    ['POST', { 'content-length': 2 }, 'longer than its content-length'],
    ['POST', { 'content-length': 9 }, 'shorter than its content-length'],
    ['POST', { 'content-length': 'four' }, 'not one whole number'],
    ['POST', { 'content-length': 4, 'transfer-encoding': 'chunked' }, 'both content-length and'],
    ['POST', { 'transfer-encoding': 'gzip' }, 'does not end in "chunked"'],
  ] as const)('a %s with %j fails the test with the cause', async ([name, headers, cause]) => {
    const real = await listenAndSay('real')
    const server = await boundServer()
    server.stub(anything()).andRespond(withSuccess())
    await expect(send(http.request(real.origin, { method: name, headers }), 'body')).rejects.toThrow(cause)
    expect((await failureOf(server)).message).toContain(cause)
    expect(real.connections()).toBe(0)
  })

  test('no agent and no createConnection is asked for a connection, until a request passes', async () => {
    const real = await listenAndSay('real')
    const connect = () => net.connect(real.port, '127.0.0.1')
    const ways = [
      { agent: false },
      { createConnection: connect },
      { agent: Object.assign(new http.Agent(), { createConnection: connect }) },
      { agent: { addRequest: (request) => request.onSocket(connect()) } as never },
    ]
    const server = await boundServer({ passthrough: [get('/free')] })
    server.stub(get('/a')).andRespond(withSuccess('mocked'))
    for (const way of ways) expect(await send(http.request(`${real.origin}/a`, way))).toBe('mocked')
    expect(real.connections()).toBe(0)
    for (const way of ways) expect(await send(http.request(`${real.origin}/free`, way))).toBe('real')
  })

  test('what an agent adds to a request is judged with it', async () => {
    class CookieAgent extends (http.Agent as any) {
      addRequest(request, options) {
        request.setHeader('cookie', 'a=1')
        super.addRequest(request, options)
      }
    }
    const server = await boundServer()
    server.expect(header('cookie', 'a=1')).andRespond(withSuccess('mocked'))
    expect(await send(http.request('http://127.0.0.1:1', { agent: new CookieAgent() as never }))).toBe(
      'mocked',
    )
  })

  test('a path that an agent adds to is sent on with the addition once', async () => {
    class KeyAgent extends (http.Agent as any) {
      addRequest(request, options) {
        request.path += '?key=1'
        super.addRequest(request, options)
      }
    }
    const real = await listen(http.createServer(({ url }, response) => response.end(url)))
    await boundServer({ passthrough: [get('/free')] })
    expect(await send(http.request(`${real.origin}/free`, { agent: new KeyAgent() as never }))).toBe(
      '/free?key=1',
    )
  })

  test('an agent that may connect by itself is not run for a mocked request', async () => {
    const real = await listenAndSay('real')
    const connect = vi.fn(() => net.connect(real.port, '127.0.0.1'))
    class ChoosyAgent extends (http.Agent as any) {
      addRequest(request, options) {
        if (options.path === '/direct') super.addRequest(request, options)
        else request.onSocket(connect())
      }
    }
    const server = await boundServer()
    server.stub(anything()).andRespond(withSuccess('mocked'))
    expect(await send(http.request(real.origin, { agent: new ChoosyAgent() as never }))).toBe('mocked')
    expect(connect).not.toHaveBeenCalled()
  })

  test.for([
    [http, 'http', 'connect'],
    [https, 'https', 'secureConnect'],
  ] as const)('a body that waits for the socket to connect is sent (%#)', async ([client, scheme, event]) => {
    const server = await boundServer()
    server.expect(body().string('late')).andRespond(withSuccess('mocked'))
    const request = client.request(`${scheme}://127.0.0.1:1`, { method: 'POST' })
    request.flushHeaders()
    const [socket] = await once(request, 'socket')
    await once(socket, event)
    expect(await send(request, 'late')).toBe('mocked')
  })

  test('fake timers hold nothing up', async () => {
    const server = await boundServer()
    server.stub(anything()).andRespond(withSuccess('mocked'))
    vi.useFakeTimers()
    onTestFinished(() => void vi.useRealTimers())
    expect(await send(http.request('http://127.0.0.1:1'))).toBe('mocked')
    expect(await read(undici.request('http://127.0.0.1:1'))).toBe('mocked')
  })

  test('a request that passes keeps its connection alive', async () => {
    const real = await listenAndSay('real')
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 })
    const server = await boundServer({ passthrough: [get('/free')] })
    server.stub(get('/real')).andRespond(withRealResponse())
    for (const path of ['/free', '/real', '/free', '/real'])
      expect(await send(http.request(real.origin + path, { agent }))).toBe('real')
    expect(real.connections()).toBe(1)
  })

  test('under passthrough, the real server decides on 100-continue', async () => {
    const refuser = http.createServer().on('checkContinue', (_, response) => response.writeHead(417).end())
    const real = await listen(refuser)
    await boundServer({ passthrough: [put('/')] })
    const onContinue = vi.fn()
    const request = http.request(real.origin, { method: 'PUT', headers: { expect: '100-continue' } })
    const [response] = await once(request.on('continue', onContinue), 'response')
    request.destroy()
    expect([response.statusCode, onContinue.mock.calls]).toEqual([417, []])
  })

  test('a large upload and download pass whole', async () => {
    const real = await listen(http.createServer((request, response) => request.pipe(response)))
    await boundServer({ passthrough: [post('/')] })
    const request = http.request(real.origin, { method: 'POST' })
    Readable.from(Array(64).fill('x'.repeat(65_536))).pipe(request)
    const [response] = await once(request, 'response')
    expect((await text(response)).length).toBe(64 * 65_536)
  })

  test('an upload that fails halfway is no call', async () => {
    const server = await boundServer()
    server.expect(post('/up')).andRespond(withSuccess())
    const request = http.request('http://127.0.0.1:1/up', { method: 'POST' }).on('error', ignore)
    await new Promise((resolve) => request.write('half', resolve))
    request.destroy()
    expect(await failureKinds(server)).toEqual(['unmet'])
  })
})

test('a closed port refuses, and a client that waits to be greeted is', async () => {
  const greeter = net.createServer((socket) => socket.end('220 ready'))
  const { port } = await listen(greeter)
  await boundServer()
  expect(await text(net.connect(port, '127.0.0.1'))).toBe('220 ready')
  await once(greeter.close(), 'close')
  await expect(text(net.connect(port, '127.0.0.1'))).rejects.toMatchObject({ code: 'ECONNREFUSED' })
})

describe.for([
  ['undici', undici],
  ['another copy of undici', jsdomsUndici],
] as const)('%s', ([, { Agent, BalancedPool, Client, Pool, interceptors }]) => {
  const dispatchers: Record<string, (origin: string) => undici.Dispatcher> = {
    Pool: (origin) => new Pool(origin, { connections: 1 }),
    'pipelined Client': (origin) => new Client(origin, { pipelining: 4 }),
    BalancedPool: (origin) => new BalancedPool([origin]),
    'composed Client': (origin) => new Client(origin).compose(interceptors.retry()),
    Agent: () => new Agent(),
  }

  test.for(Object.entries(dispatchers))('a connected %s is judged, in call order', async ([, make]) => {
    const real = await listenAndSay('real')
    const dispatcher = make(real.origin)
    const call = (path: string, options = {}) =>
      read(dispatcher.request({ origin: real.origin, path, method: 'GET', ...options }))
    await call('/warm')
    const bytesBefore = real.bytes()
    const server = await boundServer({ order: 'strict', passthrough: [get('/free')] })
    for (const path of ['/a', '/b', '/c']) server.expect(anything()).andRespond(withSuccess(path))
    const calls = [
      call('/a', { method: 'POST', body: 'x'.repeat(300_000) }),
      send(http.request(real.origin)),
      call('/c'),
    ]
    expect(await Promise.all(calls)).toEqual(['/a', '/b', '/c'])
    expect(real.bytes()).toBe(bytesBefore)
    expect(await Promise.all([call('/free'), call('/free')])).toEqual(['real', 'real'])
    await dispatcher.close()
  })

  test('closing waits for a request, and destroying ends one', async () => {
    const real = await listenAndSay('real')
    const server = await boundServer({ passthrough: [get('/free')] })
    server.expect(get('/held')).andRespond(withHang())
    const [closing, destroyed] = [new Client(real.origin), new Pool(real.origin)]
    const [passed] = await Promise.all([
      read(closing.request({ path: '/free', method: 'GET' })),
      closing.close(),
    ])
    const held = destroyed.request({ path: '/held', method: 'GET' }).catch((error) => error.code)
    await server.verify()
    await destroyed.destroy()
    expect([passed, await held]).toEqual(['real', 'UND_ERR_DESTROYED'])
  })
})

describe('behind a proxy', () => {
  const proxyEnv = (proxy: string) => ({ proxyEnv: { HTTP_PROXY: proxy, HTTPS_PROXY: proxy }, ca })
  const viaUndici = (proxy: string) => new undici.ProxyAgent({ uri: proxy, requestTls: { ca } })
  const clients: Array<[string, string, (url: string, proxy: string) => Promise<string>]> = [
    [
      'http-proxy-agent',
      'http',
      (url, proxy) => send(http.request(url, { agent: new HttpProxyAgent(proxy) })),
    ],
    [
      'https-proxy-agent',
      'https',
      (url, proxy) => send(https.request(url, { agent: new HttpsProxyAgent(proxy), ca })),
    ],
    [
      'proxyEnv',
      'http',
      (url, proxy) => send(http.request(url, { agent: new http.Agent(proxyEnv(proxy) as never) })),
    ],
    [
      'proxyEnv',
      'https',
      (url, proxy) => send(https.request(url, { agent: new https.Agent(proxyEnv(proxy)) })),
    ],
    [
      'axios',
      'http',
      async (url, proxy) =>
        (
          await axios(url, {
            proxy: { protocol: 'http', host: '127.0.0.1', port: Number(new URL(proxy).port) },
          })
        ).data,
    ],
    ['ProxyAgent', 'http', (url, proxy) => read(undici.request(url, { dispatcher: viaUndici(proxy) }))],
    ['ProxyAgent', 'https', (url, proxy) => read(undici.request(url, { dispatcher: viaUndici(proxy) }))],
    [
      'EnvHttpProxyAgent',
      'https',
      (url, httpsProxy) =>
        read(
          undici.request(url, {
            dispatcher: new undici.EnvHttpProxyAgent({ httpsProxy, noProxy: '', requestTls: { ca } }),
          }),
        ),
    ],
    [
      'fetch',
      'https',
      async (url, uri) =>
        (
          await fetch(url, { dispatcher: new jsdomsUndici.ProxyAgent({ uri, requestTls: { ca } }) } as never)
        ).text(),
    ],
  ]

  test.for(clients)(
    '%s, %s: judged under the target’s URL, and sent on through the proxy',
    async ([, scheme, call]) => {
      const onRequest = (_, response) => response.end('real')
      const real = await listen(
        scheme === 'http' ? http.createServer(onRequest) : https.createServer(TLS, onRequest),
        scheme,
      )
      const proxy = await startProxy()
      const server = await boundServer({ passthrough: [get(`${real.origin}/free`)] })
      server.expect(get(`${real.origin}/a`)).andRespond(withSuccess('mocked'), withRealResponse())
      expect(await call(`${real.origin}/a`, proxy.origin)).toBe('mocked')
      expect([proxy.connections(), real.connections()]).toEqual([0, 0])
      expect([
        await call(`${real.origin}/a`, proxy.origin),
        await call(`${real.origin}/free`, proxy.origin),
      ]).toEqual(['real', 'real'])
      expect(proxy.seen).toHaveLength(2)
      await server.verify()
    },
  )
})

test('a request that is sent on keeps its TLS options and its Unix socket', async () => {
  const secure = await listen(
    https.createServer(TLS, (_, response) => response.end('secure')),
    'https',
  )
  const folder = mkdtempSync(`${tmpdir()}/expectwire-`)
  const socketPath = `${folder}/socket`
  const local = http.createServer((_, response) => response.end('local')).listen(socketPath)
  onTestFinished(() => rmSync(folder, { recursive: true }))
  onTestFinished(() => void local.close())
  const server = await boundServer({ passthrough: [get('/free')] })
  server.stub(get('/real')).andRespond(withRealResponse())
  for (const path of ['/free', '/real']) {
    expect(await send(https.request(secure.origin + path, { ca }))).toBe('secure')
    await expect(send(https.request(secure.origin + path))).rejects.toThrow('self-signed')
    expect(await send(http.request({ socketPath, path }))).toBe('local')
    const dispatcher = new undici.Agent({ connect: { socketPath } })
    expect(await read(undici.request(`http://localhost${path}`, { dispatcher }))).toBe('local')
  }
})

describe.for([
  ['ws', WsClient as never],
  ['undici', undici.WebSocket as never],
  ['global', WebSocket],
] as Array<[string, typeof WebSocket]>)('the WebSocket of %s', ([, Socket]) => {
  test('works under passthrough, and what its listeners request is judged', async () => {
    const upgrader = http.createServer()
    new WebSocketServer({ server: upgrader }).on('connection', (peer) =>
      peer.on('message', (data) => peer.send(`${data}!`)),
    )
    const real = await listen(upgrader, 'ws')
    const server = await boundServer({ passthrough: [get('/free')] })
    server.expect(get('/after')).andRespond(withSuccess('mocked'))
    const socket = new Socket(`${real.origin}/free`)
    socket.addEventListener('open', () => socket.send('hi'))
    const heard = await new Promise((resolve) =>
      socket.addEventListener('message', async ({ data }) =>
        resolve([data, await send(http.request('http://127.0.0.1:1/after'))]),
      ),
    )
    socket.close(1000)
    const { code } = await new Promise<CloseEvent>((resolve) => socket.addEventListener('close', resolve))
    expect([heard, code]).toEqual([['hi!', 'mocked'], 1000])
  })
})

test('never() outranks passthrough', async () => {
  const real = await listenAndSay('real')
  const server = await boundServer({ passthrough: [anything()] })
  server.expect(never(), get('/secret'))
  await expect(send(http.request(`${real.origin}/secret`))).rejects.toThrow('/secret')
  expect([outcomes(server), real.connections()]).toEqual([['forbidden'], 0])
})

test('got retries after withNetworkError()', async () => {
  const server = await boundServer()
  server.expect(times(2), get('/a')).andRespond(withNetworkError(), withSuccess('second'))
  const retry = { calculateDelay: ({ computedValue }) => Math.min(computedValue, 1) }
  expect(await got('http://127.0.0.1:1/a', { retry }).text()).toBe('second')
})

test('matchers see the content of a stream that the S3 client uploads', async () => {
  const server = await boundServer()
  server
    .expect(put('/bucket/key'))
    .andExpect(header('content-encoding', 'aws-chunked'))
    .andExpect(body().string('x'.repeat(20_000)))
    .andRespond(withSuccess())
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' }
  const s3 = new S3Client({
    region: 'us-east-1',
    endpoint: 'http://127.0.0.1:1',
    forcePathStyle: true,
    credentials,
  })
  const Body = Readable.from([Buffer.alloc(10_000, 'x'), Buffer.alloc(10_000, 'x')])
  await s3.send(new PutObjectCommand({ Bucket: 'bucket', Key: 'key', Body, ContentLength: 20_000 }))
  await server.verify()
})

test('a Node stream and an async generator are bodies, for any number of calls', async () => {
  const server = await boundServer()
  async function* letters() {
    yield* ['c', Buffer.from('d')]
  }
  server.stub(get('/node')).andRespond(withSuccess(Readable.from(['a', 'b'])))
  server.stub(get('/generator')).andRespond(withSuccess(letters()))
  const load = async (path: string) => [
    await send(http.request(`http://127.0.0.1:1${path}`)),
    await (await fetch(path)).text(),
  ]
  expect([await load('/node'), await load('/generator')]).toEqual([
    ['ab', 'ab'],
    ['cd', 'cd'],
  ])
})

test('trailers reach node:http and undici', async () => {
  const server = await boundServer()
  server.stub(anything()).andRespond(withSuccess('body').trailer('X-Sum', 7))
  const [response] = await once(http.get('http://127.0.0.1:1'), 'response')
  const { body: content, trailers } = await undici.request('http://127.0.0.1:1')
  expect([await text(response), await content.text()]).toEqual(['body', 'body'])
  expect([response.trailers, trailers]).toEqual([{ 'x-sum': '7' }, { 'x-sum': '7' }])
  expect(() => withSuccess().trailer('x-sum', 'a\r\nb')).toThrow('The trailer x-sum needs')
})

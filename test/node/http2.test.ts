import { once } from 'node:events'
import http2 from 'node:http2'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import * as grpc from '@grpc/grpc-js'
import {
  anything,
  body,
  get,
  post,
  withHang,
  withNetworkError,
  withRealResponse,
  withSuccess,
} from 'expectwire'
import { intercept } from 'expectwire/node'
import got from 'got'
import * as undici from 'undici'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { boundServer, listen, startProxy, TLS } from '../support/loopback.ts'
import { failureKinds, ignore, outcomes } from '../support/outcomes.ts'

function connect(origin: string) {
  const session = http2.connect(origin, { ca: TLS.cert })
  onTestFinished(() => session.destroy())
  return session
}

function call(session: http2.ClientHttp2Session, path: string, payload?: string) {
  const stream = session.request({ ':path': path, ':method': payload ? 'POST' : 'GET' })
  return text(payload ? stream.end(payload) : stream)
}

const echo = async (request, response) => response.end(`real ${request.httpVersion}${await text(request)}`)
const startEcho = (scheme: string) =>
  listen(scheme === 'http' ? http2.createServer(echo) : http2.createSecureServer(TLS, echo), scheme)

describe.for(['http', 'https'])('node:http2 over %s', (scheme) => {
  test('is judged in call order, and connects only for a request that passes', async () => {
    const real = await startEcho(scheme)
    const server = await boundServer({ order: 'strict', passthrough: [post('/free')] })
    server.expect(post(`${real.origin}/a`)).andRespond(withSuccess('a'))
    server.expect(get('/b')).andRespond(withSuccess('b'))
    server.expect(get('/c')).andRespond(withSuccess('c'))
    server.expect(post('/real')).andExpect(body().string('!')).andRespond(withRealResponse())
    const session = connect(real.origin)
    const calls = [
      call(session, '/a', 'x'.repeat(300_000)),
      fetch('/b').then((r) => r.text()),
      call(session, '/c'),
    ]
    expect(await Promise.all(calls)).toEqual(['a', 'b', 'c'])
    await expect(call(session, '/other')).rejects.toThrow('matched no expectation')
    expect(real.connections()).toBe(0)
    expect([await call(session, '/free', '?'), await call(session, '/real', '!')]).toEqual([
      'real 2.0?',
      'real 2.0!',
    ])
    expect([await failureKinds(server), real.connections()]).toEqual([['unexpected'], 1])
    await server.close()
    expect(await call(session, '/after')).toBe('real 2.0')
  })

  test('is judged on a session that was open before', async () => {
    const real = await startEcho(scheme)
    const session = connect(real.origin)
    await call(session, '/warm')
    const server = await boundServer({ passthrough: [get('/free')] })
    server.expect(get(`${real.origin}/a`)).andRespond(withSuccess('mocked'))
    expect([await call(session, '/a'), await call(session, '/free')]).toEqual(['mocked', 'real 2.0'])
    await expect(call(session, '/other')).rejects.toThrow('matched no expectation')
    expect(real.connections()).toBe(1)
  })

  test('tells of its connection as a real session does', async () => {
    const real = await startEcho(scheme)
    const describeSession = async () => {
      const session = connect(real.origin)
      await once(session, 'remoteSettings')
      const { encrypted, alpnProtocol, originSet, socket } = session
      await once(session.close() ?? session, 'close')
      return { encrypted, alpnProtocol, origins: originSet?.length, hasSocket: Boolean(socket) }
    }
    const expected = await describeSession()
    await boundServer()
    expect(await describeSession()).toEqual(expected)
  })
})

test('concurrent tests share a session, and each sees its own requests', async () => {
  let session: http2.ClientHttp2Session
  const answers = ['a', 'b', 'c'].map((name) =>
    intercept((server) => {
      session ??= connect('http://127.0.0.1:1')
      server.expect(anything()).andRespond(withSuccess(name))
      return call(session, '/')
    }),
  )
  expect(await Promise.all(answers)).toEqual(['a', 'b', 'c'])
})

test('an upload that is cancelled halfway is no call', async () => {
  const server = await boundServer()
  server.expect(post('/up')).andRespond(withSuccess())
  const stream = connect('http://127.0.0.1:1')
    .request({ ':path': '/up', ':method': 'POST' })
    .on('error', ignore)
  await new Promise((resolve) => stream.write('half', resolve))
  stream.close(http2.constants.NGHTTP2_CANCEL)
  expect(await failureKinds(server)).toEqual(['unmet'])
})

test.for([
  ['2.0', () => startEcho('https')],
  ['1.1', () => listen(https.createServer(TLS, echo), 'https')],
] as const)('got with http2 is judged, and passes to a server of HTTP/%s', async ([version, start]) => {
  const real = await start()
  const server = await boundServer({ passthrough: [get('/free')] })
  server.expect(get(`${real.origin}/a`)).andRespond(withSuccess('mocked'))
  const client = got.extend({ http2: true, https: { certificateAuthority: TLS.cert }, retry: { limit: 0 } })
  expect([await client(`${real.origin}/a`).text(), real.connections()]).toEqual(['mocked', 0])
  expect(await client(`${real.origin}/free`).text()).toBe(`real ${version}`)
})

test('undici passes over HTTP/2, and is judged once', async () => {
  const real = await startEcho('https')
  const dispatcher = new undici.Agent({ allowH2: true, connect: { ca: TLS.cert } })
  const server = await boundServer()
  server.stub(anything()).andRespond(withRealResponse())
  for (let round = 0; round < 2; round++)
    expect(await (await undici.request(real.origin, { dispatcher })).body.text()).toBe('real 2.0')
  expect(outcomes(server)).toEqual(['stubbed', 'stubbed'])
  await dispatcher.close()
})

describe('gRPC', () => {
  const frame = (message: string) =>
    Buffer.concat([Buffer.from([0, 0, 0, 0, message.length]), Buffer.from(message)])
  const answer = (message: string) =>
    withSuccess(frame(message), 'application/grpc').trailer('grpc-status', 0)
  const encode = (message: string) => Buffer.from(message)

  function clientOf(target: string, credentials = grpc.credentials.createInsecure()) {
    const client = new grpc.Client(target, credentials)
    onTestFinished(() => client.close())
    return (name: string, options = {}) =>
      new Promise((resolve) =>
        client.makeUnaryRequest(`/shop.Cart/${name}`, encode, String, 'ask', options, (error, reply) =>
          resolve(error ? grpc.status[error.code] : reply),
        ),
      )
  }

  async function startService(credentials: grpc.ServerCredentials) {
    const service = new grpc.Server()
    service.register('/shop.Cart/Free', (_, done) => done(null, 'real'), encode, String, 'unary')
    const port = await new Promise((resolve) =>
      service.bindAsync('127.0.0.1:0', credentials, (_, bound) => resolve(bound)),
    )
    onTestFinished(() => service.forceShutdown())
    return port
  }

  test('a unary call is answered with bytes and trailers, with no server', async () => {
    const server = await boundServer()
    server
      .expect(post('http://localhost:1/shop.Cart/Get'))
      .andExpect(body().bytes(frame('ask')))
      .andRespond(
        answer('lamp'),
        withSuccess('', 'application/grpc').trailer('grpc-status', grpc.status.NOT_FOUND),
        withNetworkError(),
        withHang(),
      )
    const unary = clientOf('localhost:1')
    expect([await unary('Get'), await unary('Get'), await unary('Get')]).toEqual([
      'lamp',
      'NOT_FOUND',
      'UNAVAILABLE',
    ])
    expect(await unary('Get', { deadline: Date.now() + 50 })).toBe('DEADLINE_EXCEEDED')
  })

  test.for(['plain', 'TLS', 'proxied'])('a %s channel is mocked, and passes through', async (kind) => {
    const keys = [{ private_key: TLS.key, cert_chain: TLS.cert }]
    const isPlain = kind === 'plain'
    const port = await startService(
      isPlain ? grpc.ServerCredentials.createInsecure() : grpc.ServerCredentials.createSsl(null, keys),
    )
    const proxy = await startProxy()
    if (kind === 'proxied') vi.stubEnv('grpc_proxy', proxy.origin).stubEnv('no_grpc_proxy', 'none.test')
    onTestFinished(() => void vi.unstubAllEnvs())
    const server = await boundServer({ passthrough: [post('/shop.Cart/Free'), post('/shop.Cart/Missing')] })
    server
      .expect(post(`${isPlain ? 'http' : 'https'}://localhost:${port}/shop.Cart/Get`))
      .andRespond(answer('lamp'))
    const unary = clientOf(`localhost:${port}`, isPlain ? undefined : grpc.credentials.createSsl(TLS.cert))
    expect([await unary('Get'), proxy.seen]).toEqual(['lamp', []])
    expect([await unary('Free'), await unary('Missing')]).toEqual(['real', 'UNIMPLEMENTED'])
    expect(proxy.seen).toHaveLength(kind === 'proxied' ? 1 : 0)
    await server.verify()
  })
})

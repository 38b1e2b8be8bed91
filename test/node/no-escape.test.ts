import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'
import net from 'node:net'
import { Readable } from 'node:stream'
import { anything, createMockServer, withHang, withNetworkError, withSuccess } from 'expectwire'
import { nodeProcess } from 'expectwire/node'
import fc from 'fast-check'
import { HttpProxyAgent } from 'http-proxy-agent'
import { HttpsProxyAgent } from 'https-proxy-agent'
import * as undici from 'undici'
import { expect, test } from 'vitest'
import { listen } from '../support/loopback.ts'
import { ignore, sleep } from '../support/outcomes.ts'

const FRAMINGS = {
  none: {},
  exact: { 'content-length': '4' },
  short: { 'content-length': '1' },
  long: { 'content-length': '40' },
  chunked: { 'transfer-encoding': 'chunked' },
  both: { 'content-length': '4', 'transfer-encoding': 'chunked' },
  patient: { expect: '100-continue' },
  upgrade: { connection: 'upgrade', upgrade: 'websocket' },
}

interface Odd {
  method: string
  framing: keyof typeof FRAMINGS
  body: 'none' | 'whole' | 'pieces' | 'endless'
}

function endless() {
  const stream = new Readable({ read: ignore }).on('error', ignore)
  stream.push('bo')
  return stream
}

const earlyFetch = fetch

/** Each resolves when its request is over, however that came about. */
function clientsOf(port: number): Record<string, (odd: Odd) => Promise<unknown>> {
  const origin = `http://127.0.0.1:${port}`
  const secure = `https://127.0.0.1:${port}`
  const connect = () => net.connect(port, '127.0.0.1')
  const write = (stream: http.ClientRequest | http2.ClientHttp2Stream, { body }: Odd) => {
    if (body === 'pieces' || body === 'endless') stream.write('bo')
    if (body === 'pieces') setImmediate(() => stream.end('dy'))
    else if (body !== 'endless') stream.end(body === 'whole' ? 'body' : undefined)
    return new Promise((resolve) =>
      (stream as http.ClientRequest).on('error', resolve).on('response', resolve).on('close', resolve),
    )
  }
  const contentOf = ({ body }: Odd) =>
    ({ none: undefined, whole: 'body', pieces: Readable.from(['bo', 'dy']), endless: endless() })[body]
  const optionsOf = (odd: Odd) =>
    ({ method: odd.method, headers: FRAMINGS[odd.framing], body: contentOf(odd), duplex: 'half' }) as never
  const viaHttp = (module: typeof http | typeof https, url: string, options: object) => async (odd: Odd) =>
    write(module.request(url, { ...options, method: odd.method, headers: FRAMINGS[odd.framing] }), odd)
  const viaUndici = (url: string, dispatcher?: undici.Dispatcher) => async (odd: Odd) =>
    undici.request(url, { ...(optionsOf(odd) as object), ...(dispatcher && { dispatcher }) })
  const viaHttp2 = (url: string) => async (odd: Odd) => {
    const session = http2.connect(url).on('error', ignore)
    try {
      await write(
        session.request({ ':method': odd.method, ...FRAMINGS[odd.framing] }, { endStream: false }),
        odd,
      )
    } finally {
      session.destroy()
    }
  }
  return {
    http: viaHttp(http, origin, {}),
    https: viaHttp(https, secure, {}),
    'no agent': viaHttp(http, origin, { agent: false }),
    'one socket': viaHttp(http, origin, { agent: new http.Agent({ keepAlive: true, maxSockets: 1 }) }),
    createConnection: viaHttp(http, origin, { createConnection: connect }),
    'agent-like': viaHttp(http, origin, { agent: { addRequest: (request) => request.onSocket(connect()) } }),
    'http proxy': viaHttp(http, origin, { agent: new HttpProxyAgent(origin) }),
    'https proxy': viaHttp(https, secure, { agent: new HttpsProxyAgent(origin) }),
    fetch: (odd) => fetch(origin, optionsOf(odd)),
    'early fetch': (odd) => earlyFetch(origin, optionsOf(odd)),
    undici: viaUndici(origin),
    'undici pool': viaUndici(origin, new undici.Pool(origin, { connections: 1, pipelining: 3 })),
    'undici proxy': viaUndici(secure, new undici.ProxyAgent(origin)),
    h2c: viaHttp2(origin),
    h2: viaHttp2(secure),
  }
}

const PAUSES = {
  none: ignore,
  microtask: () => Promise.resolve(),
  turn: () => new Promise(setImmediate),
  timer: () => sleep(2),
}

test(
  'no odd request, at any moment, sends a byte to a real server or hangs',
  { timeout: 120_000 },
  async () => {
    const real = await listen(net.createServer((socket) => socket.once('data', () => socket.destroy())))
    const clients = clientsOf(real.port)
    const pauses = fc.constantFrom(...(Object.keys(PAUSES) as Array<keyof typeof PAUSES>))
    const requests = fc
      .record({
        client: fc.constantFrom(...Object.keys(clients)),
        method: fc.constantFrom(
          'GET',
          'HEAD',
          'POST',
          'DELETE',
          'OPTIONS',
          'TRACE',
          'CONNECT',
          'LIST',
          'M-SEARCH',
          'x',
        ),
        framing: fc.constantFrom(...(Object.keys(FRAMINGS) as Array<Odd['framing']>)),
        body: fc.constantFrom<Odd['body'][]>('none', 'whole', 'pieces', 'endless'),
        startsLate: fc.boolean(),
        retriesAfter: fc.option(pauses),
      })
      // Node's own fetch never settles when a body outgrows its content-length, whatever the server.
      .filter(({ client, framing }) => !client.endsWith('fetch') || framing !== 'short')
    const runs = fc.record({
      odds: fc.array(requests, { minLength: 1, maxLength: 4 }),
      response: fc.constantFrom(undefined, withSuccess('ok'), withHang(), withNetworkError()),
      resetsAfter: fc.option(pauses),
      closesAfter: pauses,
    })

    const property = fc.asyncProperty(runs, async ({ odds, response, resetsAfter, closesAfter }) => {
      const server = createMockServer()
      await server.bindTo(nodeProcess())
      if (response) server.stub(anything()).andRespond(response)
      const calls = odds.map(async (odd) => {
        if (odd.startsLate) await sleep(1)
        await clients[odd.client]!(odd).catch(ignore)
        if (!odd.retriesAfter) return
        await PAUSES[odd.retriesAfter]()
        await clients[odd.client]!(odd).catch(ignore)
      })
      if (resetsAfter) {
        await PAUSES[resetsAfter]()
        server.reset()
      }
      await PAUSES[closesAfter]()
      await server.close()
      await Promise.all(calls)
      expect([real.connections(), real.bytes()]).toEqual([0, 0])
    })
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 12),
      numRuns: Number(process.env.RUNS ?? 300),
      timeout: Number(process.env.PATIENCE ?? 20_000),
      endOnFailure: true,
    })

    // The counter does count.
    await fetch(real.origin).catch(ignore)
    expect(real.bytes()).toBeGreaterThan(0)
  },
)

// Clients, agents and proxies of many makes. Each is made, and used once, before any mock server is bound.
import assert from 'node:assert/strict'
import { get as httpGet } from 'node:http'
import { get as httpsGet } from 'node:https'
import net from 'node:net'
import { text } from 'node:stream/consumers'
import { before, test } from 'node:test'
import { promisify } from 'node:util'
import KeepAliveAgent from 'agentkeepalive'
import { EventSource } from 'eventsource'
import { get, header, withEvents, withHang, withRealResponse, withRedirect, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'
import got from 'got-11'
import { HttpProxyAgent, HttpsProxyAgent } from 'hpagent'
import OldProxyAgent from 'https-proxy-agent-5'
import needle from 'needle'
import nodeFetch from 'node-fetch-2'
import pg from 'pg'
import { ProxyAgent } from 'proxy-agent'
import request from 'request'
import { SocksProxyAgent } from 'socks-proxy-agent'
import { CookieJar } from 'tough-cookie'
import tunnel from 'tunnel'
import undici5 from 'undici-5'
import undici6 from 'undici-6'
import undici7 from 'undici-7'
import { check } from './check.mjs'
import { listen, startOrigin, startProxy } from './servers.mjs'

const earlyFetch = fetch
// Node 22 cannot import it in step with the ES modules that it requires.
const { HttpCookieAgent } = await import('http-cookie-agent/http')
const viaAgent = (agent) => (url) =>
  new Promise((resolve, reject) => {
    const send = url.startsWith('https') ? httpsGet : httpGet
    send(url, { agent }, (response) => resolve(text(response))).on('error', reject)
  })
const viaFetch = (fetch, init) => async (url) => (await fetch(url, init)).text()
const viaDispatcher = (dispatcher) => async (url) => {
  const { origin, pathname: path } = new URL(url)
  return (await dispatcher.request({ origin, path, method: 'GET' })).body.text()
}
const bodyOf = async (response) => String((await response).body)
const addressOf = ({ port }) => ({ proxy: { host: '127.0.0.1', port } })

/** Each takes the real server, and gives a function from a URL to its response's text. */
const DIRECT = {
  'a named import': () => viaAgent(undefined),
  'a fetch that was kept': () => viaFetch(earlyFetch),
  'node-fetch 2': () => viaFetch(nodeFetch),
  'got 11': () => (url) => bodyOf(got(url, { retry: 0 })),
  needle: () => (url) => bodyOf(needle('get', url)),
  request: () => (url) => bodyOf(promisify(request)(url, { forever: true })),
  agentkeepalive: ({ origin }) =>
    viaAgent(origin.startsWith('https') ? new KeepAliveAgent.HttpsAgent() : new KeepAliveAgent()),
}
const PROXIED = {
  'socks-proxy-agent': ({ port }) => viaAgent(new SocksProxyAgent(`socks5h://127.0.0.1:${port}`)),
  'proxy-agent': ({ origin }) => viaAgent(new ProxyAgent({ getProxyForUrl: () => origin })),
  'https-proxy-agent 5': ({ origin }) => viaAgent(OldProxyAgent(origin)),
  tunnel: (proxy, scheme) => viaAgent(tunnel[`${scheme}OverHttp`](addressOf(proxy))),
  hpagent: ({ origin }, scheme) =>
    viaAgent(new (scheme === 'http' ? HttpProxyAgent : HttpsProxyAgent)({ proxy: origin })),
  request: (proxy) => (url) => bodyOf(promisify(request)(url, { proxy: proxy.origin })),
}
for (const [name, undici] of Object.entries({ undici5, undici6, undici7 })) {
  DIRECT[`${name}’s fetch`] = () => viaFetch(undici.fetch, { dispatcher: new undici.Agent() })
  DIRECT[`${name}’s Pool`] = ({ origin }) => viaDispatcher(new undici.Pool(origin))
  DIRECT[`${name}’s Client`] = ({ origin }) => viaDispatcher(new undici.Client(origin, { pipelining: 2 }))
  DIRECT[`${name}’s BalancedPool`] = ({ origin }) => viaDispatcher(new undici.BalancedPool([origin]))
  PROXIED[`${name}’s ProxyAgent`] = ({ origin }) => viaDispatcher(new undici.ProxyAgent(origin))
}
for (const [name, { Agent, interceptors }] of Object.entries({ undici6, undici7 }))
  DIRECT[`${name}’s composed Agent`] = () => viaDispatcher(new Agent().compose(interceptors.redirect()))
DIRECT['undici7’s RoundRobinPool'] = ({ origin }) => viaDispatcher(new undici7.RoundRobinPool(origin))
PROXIED['undici7’s ProxyAgent with no tunnel'] = ({ origin }) =>
  viaDispatcher(new undici7.ProxyAgent({ uri: origin, proxyTunnel: false }))
PROXIED['undici7’s Socks5ProxyAgent'] = ({ port }) =>
  viaDispatcher(new undici7.Socks5ProxyAgent(`socks5://127.0.0.1:${port}`))

const ways = []
before(async () => {
  for (const scheme of ['http', 'https']) {
    for (const [name, make] of Object.entries(DIRECT)) {
      const real = await startOrigin(scheme)
      ways.push({ name: `${name}, over ${scheme}`, real, first: real, load: make(real) })
    }
    for (const [name, make] of Object.entries(PROXIED)) {
      const real = await startOrigin(scheme, 'localhost')
      const first = await startProxy(real)
      ways.push({ name: `${name}, over ${scheme} by proxy`, real, first, load: make(first, scheme) })
    }
  }
  for (const { load, real } of ways) await load(`${real.origin}/warm`)
})

test('each client is judged, and passes its own way', async (t) => {
  for (const way of ways) await t.test(way.name, () => check(way))
})

test('a cookie agent sends and keeps cookies', async () => {
  const real = await startOrigin()
  const load = viaAgent(new HttpCookieAgent({ cookies: { jar: new CookieJar() } }))
  await intercept(async (server) => {
    server.expect(get('/login')).andRespond(withSuccess().cookie('a', '1'))
    server.expect(get('/me')).andRespond(withRealResponse())
    await load(`${real.origin}/login`)
    assert.equal(await load(`${real.origin}/me`), 'real')
    assert.equal(server.requests[1].headers.get('cookie'), 'a=1')
  })
})

test('agentkeepalive’s own timeout fires', async () => {
  const real = await startOrigin()
  const agent = new KeepAliveAgent({ timeout: 50 })
  const timesOut = () =>
    assert.rejects(viaAgent(agent)(`${real.origin}/silent`), { code: 'ERR_SOCKET_TIMEOUT' })
  await timesOut()
  await intercept(async (server) => {
    server.expect(get('/silent')).andRespond(withHang())
    await timesOut()
  })
})

for (const [name, undici] of Object.entries({ undici5, undici6 })) {
  for (const kind of ['Agent', 'Pool', 'Client']) {
    test(`each redirect that ${name}’s ${kind} follows is judged`, async () => {
      const real = await startOrigin()
      const dispatcher = kind === 'Agent' ? new undici.Agent() : new undici[kind](real.origin)
      const load = async (path) =>
        (
          await dispatcher.request({ origin: real.origin, path, method: 'GET', maxRedirections: 2 })
        ).body.text()
      await intercept({ passthrough: [get('/hop')] }, async (server) => {
        server.stub(get('/secret')).andRespond(withSuccess('mocked'))
        server.stub(get('/old')).andRespond(withRedirect('/secret'))
        assert.deepEqual([await load('/hop'), real.paths], ['mocked', ['/hop']])
        assert.equal(await load('/old'), 'mocked')
      })
    })
  }
}

const SOURCES = { eventsource: EventSource, undici6: undici6.EventSource, undici7: undici7.EventSource }
for (const [name, Source] of Object.entries(SOURCES)) {
  test(`the EventSource of ${name} gets events, and reconnects`, async () => {
    const real = await startOrigin()
    await intercept(async (server) => {
      server.expect(get('/feed')).andRespond(withEvents([{ data: 'a', id: '1', retry: 5 }]))
      server.expect(header('last-event-id', '1')).andRespond(withEvents([{ data: 'b' }]))
      const source = new Source(`${real.origin}/feed`)
      const heard = []
      await new Promise((resolve) =>
        source.addEventListener('message', ({ data }) => heard.push(data) === 2 && resolve()),
      )
      source.close()
      assert.deepEqual([heard, real.traffic()], [['a', 'b'], 0])
    })
  })
}

test('pg talks to its server untouched', async () => {
  const AUTHENTICATED_AND_READY = Buffer.from('5200000008000000005a0000000549', 'hex')
  const greet = (socket) => socket.once('data', () => socket.write(AUTHENTICATED_AND_READY)).resume()
  const { port } = await listen(net.createServer(greet))
  await intercept({ airtight: true }, async (server) => {
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'shop' })
    await client.connect()
    await client.end()
    assert.deepEqual(server.requests, [])
  })
})

import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import http from 'node:http'
import { createRequire } from 'node:module'
import { promisify } from 'node:util'
import { get, header, RequestMismatchError, withHang, withServiceUnavailable, withSuccess } from 'expectwire'
import * as undici from 'undici'
import { describe, expect, onTestFinished, test } from 'vitest'
import { boundServer, listen, listenAndSay } from '../support/loopback.ts'
import { outcomes } from '../support/outcomes.ts'

// Node's fetch takes only a dispatcher of its own major version, which jsdom's copy has.
const { Agent, RetryAgent, getGlobalDispatcher, setGlobalDispatcher } = createRequire(
  import.meta.resolve('jsdom'),
)('undici') as typeof undici

describe.for(['its option', 'the global one'])('global fetch, with a dispatcher as %s', (place) => {
  function fetchWith(dispatcher: undici.Dispatcher, url: string) {
    if (place === 'its option') return fetch(url, { dispatcher } as never)
    const before = getGlobalDispatcher()
    onTestFinished(() => setGlobalDispatcher(before))
    setGlobalDispatcher(dispatcher)
    return fetch(url)
  }

  test('retries as that does', async () => {
    const real = await listenAndSay('real')
    const server = await boundServer()
    server.expect(get('/a')).andRespond(withServiceUnavailable(), withSuccess('second'))
    const response = await fetchWith(new RetryAgent(new Agent(), { minTimeout: 1 }), `${real.origin}/a`)
    expect([await response.text(), real.connections()]).toEqual(['second', 0])
  })

  test('times out as that does', async () => {
    const real = await listenAndSay('real')
    const server = await boundServer()
    server.expect(get('/a')).andRespond(withHang())
    await expect(fetchWith(new Agent({ headersTimeout: 1 }), `${real.origin}/a`)).rejects.toMatchObject({
      cause: { code: 'UND_ERR_HEADERS_TIMEOUT' },
    })
  })

  test('rejects with a mismatch itself, and quietly when its test ends', async () => {
    const real = await listenAndSay('real')
    const dispatcher = new Agent({ bodyTimeout: 60_000 })
    const server = await boundServer()
    const held = server.stub(get('/held')).andRespond(withHang())
    void fetchWith(dispatcher, `${real.origin}/held`)
    await held.nextRequest()
    await expect(fetch(`${real.origin}/other`, { dispatcher } as never)).rejects.toThrow(RequestMismatchError)
    await server.close()
  })
})

test('global fetch runs the interceptors of the dispatcher that it is given', async () => {
  const real = await listenAndSay('real')
  const dispatcher = new Agent().compose(
    (dispatch) => (options, handler) => dispatch({ ...options, headers: { 'x-signed': 'yes' } }, handler),
  )
  const server = await boundServer()
  server.expect(header('x-signed', 'yes')).andRespond(withSuccess())
  await fetch(real.origin, { dispatcher } as never)
  await server.verify()
})

test('global fetch checks integrity', async () => {
  const real = await listenAndSay('real')
  const server = await boundServer()
  server.stub(get('/')).andRespond(withSuccess('right'), withSuccess('wrong'))
  const integrity = `sha256-${createHash('sha256').update('right').digest('base64')}`
  expect(await (await fetch(real.origin, { integrity })).text()).toBe('right')
  await expect(fetch(real.origin, { integrity })).rejects.toThrow('fetch failed')
})

test('behind the dns interceptor, a request is judged under its host’s name', async () => {
  const real = await listenAndSay('real')
  const lookup = (_origin, _options, done) => done(null, [{ address: '127.0.0.1', family: 4, ttl: 1000 }])
  const dispatcher = new undici.Agent().compose(undici.interceptors.dns({ lookup }))
  const url = `http://localhost:${real.port}/a`
  const server = await boundServer()
  server.expect(get(url)).andRespond(withSuccess('mocked'))
  expect(await (await undici.request(url, { dispatcher })).body.text()).toBe('mocked')
})

test('a redirect that is followed beneath a pool is judged', async () => {
  const paths: unknown[] = []
  const real = await listen(
    http.createServer(({ url }, response) => {
      paths.push(url)
      response.writeHead(302, { location: '/secret' }).end()
    }),
  )
  const following = undici.interceptors.redirect({ maxRedirections: 1 })
  const pool = new undici.Pool(real.origin, {
    factory: (origin, options) => new undici.Client(origin, options).compose(following),
  })
  const server = await boundServer({ passthrough: [get('/hop')] })
  server.expect(get('/secret')).andRespond(withSuccess('mocked'))
  const { body } = await pool.request({ origin: real.origin, path: '/hop', method: 'GET' })
  expect([await body.text(), paths, outcomes(server)]).toEqual(['mocked', ['/hop'], ['matched']])
})

test('a connected client of a copy that cannot be patched is stopped, and fails the test', async () => {
  const paths: unknown[] = []
  const real = await listen(http.createServer(({ url }, response) => response.end(String(paths.push(url)))))
  // As in a bundle: a copy that neither the module cache nor the global dispatcher shows.
  const program = `
    const { Client } = require('undici')
    for (const file of Object.keys(require.cache)) delete require.cache[file]
    for (const version of [1, 2]) globalThis[Symbol.for('undici.globalDispatcher.' + version)] = {}
    const client = new Client('${real.origin}')
    const load = async (path) => (await client.request({ path, method: 'GET' })).body.text()
    load('/warm')
      .then(() => require('expectwire/node').intercept(() => load('/secret').catch(() => {})))
      .catch((error) => console.log(error.message))
      .then(() => load('/after'))
      .then(() => client.close())`
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', program])
  expect(stdout).toContain('/secret failed with an error: its undici client was made before')
  expect(paths).toEqual(['/warm', '/after'])
})

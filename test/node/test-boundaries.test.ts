import { readFile } from 'node:fs/promises'
import http from 'node:http'
import { setTimeout as wait } from 'node:timers/promises'
import { get, post, withHang, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'
import { test as fixtureTest } from 'expectwire/vitest'
import * as undici from 'undici'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { boundServer, listen, send } from '../support/loopback.ts'
import { outcomes, sleep } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

const real = await startRealServer()
afterAll(() => real.close())
beforeEach(() => void real.hits.splice(0))

const clients: Record<string, (path: string) => Promise<string>> = {
  fetch: async (path) => (await fetch(real.origin + path)).text(),
  'node:http': (path) => send(http.request(real.origin + path)),
  undici: async (path) => (await undici.request(real.origin + path)).body.text(),
}
const load = clients.fetch!
const outcomeOf = (request: Promise<string>) => request.catch((error) => (error.cause ?? error).message)

describe.for(Object.entries(clients))('once a test has ended, with %s', ([, client]) => {
  const leftovers: Record<string, (run: () => Promise<string>) => Promise<string>> = {
    'a timer': (run) => new Promise((resolve) => setTimeout(() => resolve(run()), 5)),
    'an awaited timer': (run) => wait(5).then(run),
    'a chain of timers': async (run) => {
      for (let round = 0; round < 3; round++) await sleep(1)
      return run()
    },
    'an interval': (run) =>
      new Promise((resolve) => {
        const interval = setInterval(() => resolve(run().finally(() => clearInterval(interval))), 5)
      }),
    'a file read': (run) => readFile(import.meta.filename).then(run),
    'a retry at once': (run) => client('/held').catch(run),
    'a retry after a pause': (run) => client('/held').catch(() => sleep(5).then(run)),
  }

  test.for(Object.entries(leftovers))('%s is refused, and what comes next passes', async ([, leave]) => {
    const server = await boundServer({ passthrough: [get('/left')] })
    server.stub(get('/held')).andRespond(withHang())
    const leftover = outcomeOf(leave(() => client('/left')))
    await server.close()
    expect(await leftover).toContain('A test left it behind')
    await client('/next')
    expect(real.hits).toEqual(['GET /next'])
  })

  test('a timer takes nothing of the next test’s, and does not fail it', async () => {
    const first = await boundServer()
    const leftover = outcomeOf(sleep(5).then(() => client('/a')))
    await first.close()
    const second = await boundServer()
    second.expect(get('/a')).andRespond(withSuccess('mine'))
    expect([await leftover, await client('/a')]).toEqual([expect.stringContaining('left it behind'), 'mine'])
    await second.verify()
  })
})

test('an interval that an earlier test started serves a test that expects its request', async () => {
  const queue: Array<() => void> = []
  const enqueue = (path: string) => new Promise((resolve) => queue.push(() => resolve(outcomeOf(load(path)))))
  const first = await boundServer()
  using _flusher = setInterval(() => queue.shift()?.(), 1)
  await first.close()
  for (const airtight of [false, true]) {
    const later = await boundServer({ airtight })
    later.stub(get('/batch')).andRespond(withSuccess('flushed'))
    expect(await enqueue('/batch')).toContain(airtight ? 'left it behind' : 'flushed')
    expect(await enqueue('/poll')).toContain('left it behind')
    await later.verify().finally(later.close)
  }
})

describe.for([false, true])('between a fixture’s tests (airtight: %s)', (airtight) => {
  const gate = Promise.withResolvers<void>()
  let leftover: Promise<string>

  describe('one', () => {
    fixtureTest.override({ serverOptions: { airtight, passthrough: [get('/free')] } })
    fixtureTest('leaves a request queued', () => {
      leftover = outcomeOf(gate.promise.then(() => load('/left')))
    })
  })

  describe('two', () => {
    let seen: string[]
    beforeAll(async () => {
      gate.resolve()
      seen = [await leftover, await outcomeOf(load('/hook')), await load('/free')]
    })
    fixtureTest('finds it refused, and its hook’s own request judged by the option', () => {
      expect(seen[0]).toContain('left it behind')
      expect(seen[1]).toContain(airtight ? 'made between tests' : '"real":true')
      expect(seen[2]).toContain('"real":true')
    })
  })
})

test('an airtight intercept() refuses what comes from outside it, but for passthrough', async () => {
  const outside = Promise.withResolvers<void>()
  const running = intercept({ airtight: true, passthrough: [get('/free')] }, () => outside.promise)
  for (const client of Object.values(clients)) {
    await expect(client('/outside')).rejects.toThrow('outside the callback of intercept()')
    await client('/free')
  }
  outside.resolve()
  await running
  await load('/after')
  expect(real.hits).toEqual([...Array(3).fill('GET /free'), 'GET /after'])
})

test('airtight, a relative URL is rejected as Node does, unless there is a baseUrl', async () => {
  const native = await fetch('/a').catch((error) => error)
  await intercept({ airtight: true }, async () => {
    const error = await fetch('/a').catch((failure) => failure)
    expect([error.name, error.message, error.cause.code]).toEqual([
      native.name,
      native.message,
      native.cause.code,
    ])
  })
  await intercept({ airtight: true, baseUrl: real.origin }, async (server) => {
    server.expect(get('/a')).andRespond(withSuccess())
    await fetch('/a')
  })
})

describe('an in-process server serves the test that calls it', () => {
  const startApp = () =>
    listen(
      http.createServer((request, response) =>
        request.resume().on('end', async () => response.end(await outcomeOf(load('/upstream')))),
      ),
    )
  const callers: Array<(url: string) => Promise<string>> = [
    async (url) => (await fetch(url, { method: 'POST', body: 'x' })).text(),
    (url) => send(http.request(url, { method: 'POST' }), 'x'),
    async (url) => (await undici.request(url, { method: 'POST', body: 'x' })).body.text(),
  ]

  test.for(['outside', 'intercept', 'nodeProcess'])('when it began to listen in: %s', async (place) => {
    const earlier = place === 'nodeProcess' ? await boundServer() : undefined
    const app = await (place === 'intercept' ? intercept(startApp) : startApp())
    await earlier?.close()
    const passthrough = [post(`${app.origin}/`)]
    for (let round = 0; round < 2; round++) {
      const answers = [...callers, ...callers].map((call, id) =>
        intercept({ passthrough }, (server) => {
          server.expect(get('/upstream')).andRespond(withSuccess(`${id}`))
          return call(app.origin)
        }),
      )
      expect(await Promise.all(answers)).toEqual(['0', '1', '2', '3', '4', '5'])
    }
    const server = await boundServer({ passthrough })
    server.stub(get('/upstream')).andRespond(withSuccess('bound'))
    for (const call of callers) expect(await call(app.origin)).toBe('bound')
    expect([outcomes(server).length, real.hits]).toEqual([3, []])
    await server.close()
    for (const call of callers) expect(await call(app.origin)).toContain('"real":true')
  })
})

import http from 'node:http'
import {
  anything,
  createMockServer,
  explore,
  ExplorationError,
  get,
  graphql,
  min,
  never,
  post,
  VerificationError,
  withHang,
  withNetworkError,
  withServiceUnavailable,
  withSuccess,
} from 'expectwire'
import { nodeProcess } from 'expectwire/node'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { searchBox } from '../gallery/apps.ts'
import { failureKinds, ignore, sleep } from '../support/outcomes.ts'

afterEach(() => void vi.useRealTimers())

function stubbed(options = {}) {
  const server = createMockServer(options)
  server.stub(anything()).andRespond(withSuccess())
  return server
}

const inParallel = (fetch, ...paths) => Promise.all(paths.map((path) => fetch(path)))
const operation = (server, name) =>
  server.fetch('/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: `query ${name} { id }` }),
  })
const rejection = (promise) =>
  promise.then(
    () => expect.unreachable('explore() passed'),
    (error) => error,
  )
const ALL_OF = (runs) => ({ runs, isComplete: true })

describe('the orders', () => {
  test.for([
    ['no call', 1, async () => {}],
    ['three parallel calls', 6, (fetch) => inParallel(fetch, '/a', '/b', '/c')],
    ['three equal calls', 6, (fetch) => inParallel(fetch, '/a', '/a', '/a')],
    ['calls one after another', 1, (fetch) => fetch('/a').then(() => fetch('/b'))],
    [
      'two chains',
      6,
      (fetch) => Promise.all(['/a', '/b'].map((path) => fetch(path).then(() => fetch(`${path}/2`)))),
    ],
    ['a race, whose loser is not awaited', 2, (fetch) => Promise.race([fetch('/a'), fetch('/b')])],
  ])('of %s take %i runs', async ([, runs, app]) => {
    const server = stubbed()
    expect(await explore(server, () => app(server.fetch))).toEqual(ALL_OF(runs))
  })

  test('are bounded by maxRuns', async () => {
    const server = stubbed()
    const run = () => inParallel(server.fetch, '/a', '/b', '/c')
    expect(await explore(server, run, { maxRuns: 5 })).toEqual({ runs: 5, isComplete: false })
    expect(await explore(server, run, { maxRuns: 6 })).toEqual(ALL_OF(6))
  })

  test('take in a call after a debounce, with quietMs', async () => {
    const server = stubbed()
    const run = () => Promise.all([server.fetch('/a'), sleep(20).then(() => server.fetch('/b'))])
    expect(await explore(server, run, { quietMs: 100 })).toEqual(ALL_OF(2))
  })

  test('leave out a call that the app gave up', async () => {
    const server = stubbed()
    const result = await explore(server, async () => {
      const controller = new AbortController()
      const first = server.fetch('/a', { signal: controller.signal }).catch(ignore)
      controller.abort()
      await Promise.all([first, server.fetch('/b')])
    })
    expect(result).toEqual(ALL_OF(1))
  })

  test('take in a response that the test holds, once it is ready', async () => {
    const server = stubbed()
    const orders = []
    await explore(server, async () => {
      const gate = Promise.withResolvers()
      const order = []
      server.expect(get('/held')).andRespond(withSuccess().after(gate.promise))
      server.expect(get('/hangs')).andRespond(withHang())
      const load = (path) => server.fetch(path).then(() => order.push(path))
      const held = load('/held')
      server.fetch('/hangs').catch(ignore)
      await Promise.all([held, load('/opens').then(gate.resolve), load('/other')])
      orders.push(order.join(' '))
    })
    expect(orders).toEqual(['/opens /held /other', '/other /opens /held', '/opens /other /held'])
  })

  test('are found under fake timers', async () => {
    vi.useFakeTimers()
    const server = stubbed()
    const result = await explore(server, async () => {
      server.expect(get('/slow')).andRespond(withSuccess().delay(60_000))
      const slow = server.fetch('/slow')
      await inParallel(server.fetch, '/a', '/b')
      await vi.advanceTimersByTimeAsync(60_000)
      await slow
    })
    expect(result).toEqual(ALL_OF(2))
  })

  test('are found through nodeProcess(), across clients', async () => {
    const server = stubbed()
    onTestFinished(server.close)
    await server.bindTo(nodeProcess())
    const orders = new Set()
    await explore(server, async () => {
      const order = []
      const byHttp = new Promise((resolve) =>
        http.get('http://shop.test/b', (response) => resolve(response.resume())),
      )
      const calls = [fetch('http://shop.test/a'), byHttp, fetch('http://shop.test/c')]
      await Promise.all(calls.map((call, index) => call.then(() => order.push(index))))
      orders.add(order.join(''))
    })
    expect(orders.size).toBe(6)
  })
})

describe('a polling app', () => {
  test('that waits for each answer ends, with a sequence of responses', async () => {
    const server = createMockServer()
    const result = await explore(server, async () => {
      server.inAnyOrder(() => {
        server.expect(get('/job')).andRespond(...['busy', 'busy', 'done'].map((text) => withSuccess(text)))
        server.expect(get('/user')).andRespond(withSuccess())
      })
      const poll = async () => (await (await server.fetch('/job')).text()) === 'done' || poll()
      await Promise.all([server.fetch('/user'), poll()])
    })
    expect(result).toEqual(ALL_OF(4))
  })

  test('that never stops is bounded by maxRuns', async () => {
    const server = stubbed()
    const run = async () => {
      const poll = () => server.fetch('/poll').then(poll)
      void poll()
      await server.fetch('/a')
    }
    expect(await explore(server, run, { maxRuns: 10 })).toEqual({ runs: 10, isComplete: false })
  })

  test.for([1, 7])('on a timer of %i ms passes', async (ms) => {
    const server = stubbed()
    const run = async () => {
      const timer = setInterval(() => server.fetch('/poll').catch(ignore), ms)
      await inParallel(server.fetch, '/a', '/b')
      await server.fetch('/c')
      clearInterval(timer)
    }
    expect((await explore(server, run, { maxRuns: 8 })).runs).toBeGreaterThan(1)
  })
})

describe('each run', () => {
  test('starts with what was declared before, uncalled, and leaves nothing unmet', async () => {
    const server = createMockServer()
    const flags = server.stub(get('/flags')).andRespond(withSuccess('1'), withSuccess('2'))
    server.expect(post('/login')).andRespond(withSuccess())
    server.expect(never(), get('/admin'))
    await server.fetch('/flags')
    const result = await explore(server, async () => {
      server.expect(get('/cart')).andRespond(withSuccess())
      await server.fetch('/login', { method: 'POST' })
      const [response] = await inParallel(server.fetch, '/flags', '/cart')
      expect([await response.text(), flags.requests.length]).toEqual(['1', 1])
    })
    expect(result).toEqual(ALL_OF(2))
    await server.verify()
    await server.fetch('/flags')
    await inParallel((path) => server.fetch(path).catch(ignore), '/admin', '/cart')
    expect(await failureKinds(server)).toEqual(['forbidden', 'unexpected'])
  })

  test('is verified, and a failure leaves nothing over either', async () => {
    const server = createMockServer()
    const error = await rejection(explore(server, () => server.expect(get('/a'))))
    expect(error.cause).toBeInstanceOf(VerificationError)
    await server.verify()
  })

  test('does not wipe out a failure from before', async () => {
    const server = createMockServer()
    server.fetch('/stray').catch(ignore)
    await expect(explore(server, ignore)).rejects.toThrow('/stray')
  })
})

describe('faults', () => {
  test('go to each expected call in turn, use up no count, and excuse what is skipped', async () => {
    const server = createMockServer({ order: 'strict' })
    const faults = [withNetworkError(), withServiceUnavailable()]
    const seen = []
    const statusOf = (path) =>
      server.fetch(path).then(
        ({ status }) => status,
        () => 0,
      )
    const result = await explore(
      server,
      async ({ fault }) => {
        server.stub(get('/flags')).andRespond(withSuccess())
        for (const path of ['/retried', '/optional', '/last'])
          server.expect(get(path)).andRespond(withSuccess())
        const statuses = [await statusOf('/flags'), await statusOf('/retried')]
        if (statuses[1] !== 200) statuses.push(await statusOf('/retried'))
        statuses.push(await statusOf('/optional'), await statusOf('/last'))
        await server.verify()
        seen.push([fault?.method, fault?.url, faults.indexOf(fault?.response), statuses.join()].join(' '))
      },
      { faults },
    )
    expect(result).toEqual(ALL_OF(7))
    expect(seen).toEqual([
      '  -1 200,200,200,200',
      'GET http://localhost/retried 0 200,0,200,200,200',
      'GET http://localhost/retried 1 200,503,200,200,200',
      'GET http://localhost/optional 0 200,200,0,200',
      'GET http://localhost/optional 1 200,200,503,200',
      'GET http://localhost/last 0 200,200,200,0',
      'GET http://localhost/last 1 200,200,200,503',
    ])
  })

  test('excuse nothing in the runs after them', async () => {
    const server = createMockServer({ order: 'unordered' })
    server.stub(anything()).andRespond(withSuccess())
    server.expect(min(1), get('/a')).andRespond(withSuccess())
    server.expect(get('/after-a')).andRespond(withSuccess())
    const run = async () => {
      const load = (path) => server.fetch(path).then(() => path, ignore)
      if ((await Promise.race([load('/a'), load('/b')])) === '/a') await load('/after-a')
    }
    const error = await rejection(explore(server, run, { faults: [withNetworkError()] }))
    expect([error.runs, error.replay, error.cause.report.failures[0].kind]).toEqual([4, '1', 'unmet'])
  })
})

describe('the message', () => {
  const staleSearch = (server) => async () => {
    server.expect(get('/search?q=a')).andRespond(withSuccess(['ant', 'abbey']))
    server.expect(get('/search?q=ab')).andRespond(withSuccess(['abbey']))
    const box = searchBox(server.fetch, false)
    await Promise.all([box.type('a'), box.type('ab')])
    expect(box.results).toEqual(['abbey'])
  }
  const growing = (server, paths) => {
    let runs = 0
    return () => inParallel(server.fetch, ...paths[Math.min(runs++, 1)])
  }

  test("carries the test's own error, with its diff and stack", async () => {
    const server = createMockServer()
    const error = await rejection(explore(server, staleSearch(server)))
    expect(error).toBeInstanceOf(ExplorationError)
    expect([error.runs, error.replay, error.actual, error.expected]).toEqual([
      2,
      '1',
      ['ant', 'abbey'],
      ['abbey'],
    ])
    const frameOf = ({ stack }) => /explore\.test\.ts:\d+/.exec(stack)[0]
    expect(frameOf(error)).toBe(frameOf(error.cause))
  })

  test.for([
    ['an order', staleSearch],
    [
      'a fault',
      (server) => async () => {
        server.expect(post('https://shop.test/pay?token=s3cr3t-value')).andRespond(withSuccess())
        await server.fetch('https://flags.test/')
        expect(
          (await server.fetch('https://shop.test/pay?token=s3cr3t-value', { method: 'POST' })).status,
        ).toBe(200)
      },
      { faults: [withServiceUnavailable()] },
    ],
    [
      'a run that does not end',
      (server) => async () => {
        server.expect(get('/hangs')).andRespond(withHang())
        await inParallel(server.fetch, '/hangs', '/a')
      },
    ],
    [
      'a run that polls for ever',
      (server) => async () => {
        for (;;) await server.fetch('/poll')
      },
    ],
    [
      'another request in a later run',
      (server) =>
        growing(server, [
          ['/a', '/b'],
          ['/a', '/c'],
        ]),
    ],
    [
      'one more of the same in a later run',
      (server) =>
        growing(server, [
          ['/a', '/b'],
          ['/a', '/b', '/b'],
        ]),
    ],
    [
      'calls to one URL',
      (server) => async () => {
        server.expect(graphql('Cart')).andRespond(withSuccess({}))
        server.expect(post('/graphql')).andExpect(graphql('User')).andRespond(withSuccess({}))
        server.expect(graphql('Save')).named('the first save').andRespond(withSuccess({}))
        const arrived = []
        const ask = (name) => operation(server, name).then(() => arrived.push(name))
        await Promise.all(['Cart', 'User', 'Save', 'Other', 'Other'].map(ask))
        expect(arrived[0]).toBe('Cart')
      },
    ],
    [
      'another operation at one URL in a later run',
      (server) => {
        const names = ['Cart', 'User']
        for (const name of names) server.stub(graphql(name)).andRespond(withSuccess({}))
        return () => Promise.all([server.fetch('/a'), operation(server, names.shift())])
      },
    ],
    ['a replay that does not fit', (server) => () => server.fetch('/a'), { replay: '0.1' }],
    ['a reset in the test', (server) => () => server.reset()],
  ])('for %s', async ([, testOn, options]) => {
    const server = stubbed({ limits: { waitMs: 100 } })
    const { message } = await rejection(explore(server, testOn(server), options))
    const uncounted = message.replace(/(?<=poll) \(call \d+\)/g, '')
    expect(uncounted.replace(/( {2}\d+\. GET \/poll\n)+( {2}and \d+ more\n)?/, '  …\n')).toMatchSnapshot()
  })
})

test.for([
  [{ maxruns: 1 }, 'maxRuns'],
  [{ maxRuns: 0 }, 'maxRuns'],
  [{ quietMs: -1 }, 'quietMs'],
  [{ quietMs: Infinity }, 'quietMs'],
  [{ faults: withNetworkError() }, 'faults'],
  [{ faults: [503] }, 'faults'],
  [{ replay: 1 }, 'replay'],
  [{ replay: 'one' }, 'replay'],
  [{ replay: 'c0f0' }, 'the same faults'],
])('%o is refused by name', async ([options, name]) => {
  await expect(explore(createMockServer(), ignore, options)).rejects.toThrow(name)
})

test('a second exploration of one server at a time is refused', async () => {
  const server = createMockServer()
  const first = explore(server, ignore)
  await expect(explore(server, ignore)).rejects.toThrow('already running')
  expect(await first).toEqual(ALL_OF(1))
})

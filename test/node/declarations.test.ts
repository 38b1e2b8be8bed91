import {
  allOf,
  anything,
  body,
  createMockServer,
  get,
  header,
  never,
  once,
  post,
  requestTo,
  times,
  VerificationError,
  withHang,
  withServiceUnavailable,
  withSuccess,
} from 'expectwire'
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { failureKinds, failureOf, ignore, outcomes, sleep } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

afterEach(() => void vi.useRealTimers())

const statusesOf = async (server, path, count) => {
  const statuses = []
  for (let call = 0; call < count; call++) {
    statuses.push(
      await server.fetch(path).then(
        ({ status }) => status,
        () => 'failed',
      ),
    )
  }
  return statuses
}

function openUpload(server, url = '/up') {
  const { readable, writable } = new TransformStream()
  const writer = writable.getWriter()
  writer.write(Buffer.from('one')).catch(ignore)
  return { writer, response: server.fetch(url, { method: 'POST', body: readable, duplex: 'half' }) }
}

describe('a counted stub', () => {
  test('steps aside for earlier stubs at its maximum', async () => {
    const server = createMockServer()
    server.stub(get('/a')).andRespond(withSuccess())
    server.stub(times(2), get('/a')).andRespond(withServiceUnavailable())
    server.stub(times(0), get('/a')).andRespond(withHang())
    expect(await statusesOf(server, '/a', 4)).toEqual([503, 503, 200, 200])
    await server.verify()
  })

  test('is never verified, and leaves a further request unexpected', async () => {
    const server = createMockServer()
    server.stub(times(3), get('/unused')).andRespond(withSuccess())
    server.stub(once(), get('/a')).andRespond(withSuccess())
    await server.verify()
    expect(await statusesOf(server, '/a', 2)).toEqual([200, 'failed'])
    expect(await failureKinds(server)).toEqual(['unexpected'])
  })

  test('needs its count first', () => {
    expect(() => createMockServer().stub(get('/a'), header('a'))).toThrow('andExpect()')
  })
})

describe('remove()', () => {
  test('withdraws a stub, and the journal keeps its calls', async () => {
    const server = createMockServer()
    server.stub(get('/a')).andRespond(withSuccess())
    const outage = server.stub(get('/a')).andRespond(withServiceUnavailable())
    await server.fetch('/a')
    outage.remove()
    outage.remove()
    expect(await statusesOf(server, '/a', 1)).toEqual([200])
    expect([outage.requests.length, outcomes(server)]).toEqual([1, ['stubbed', 'stubbed']])
  })

  test('frees the order, verification and a forbidden URL', async () => {
    const server = createMockServer({ order: 'strict' })
    const first = server.expect(get('/first')).andRespond(withSuccess())
    const ban = server.expect(never(), get('/b'))
    server.expect(get('/b')).andRespond(withSuccess())
    first.remove()
    ban.remove()
    server.expect(get('/c')).andRespond(withSuccess())
    await server.fetch('/b')
    await server.fetch('/c')
    await server.verify()
    await server.fetch('/first').catch(ignore)
    const { report, message } = await failureOf(server)
    expect(report.failures.map(({ kind }) => kind)).toEqual(['unexpected'])
    expect(report.expectations.map(({ number }) => number)).toEqual([3, 4])
    expect(message).toContain('Expectations (strict)\n  3. met')
  })

  test('ends a wait for its call', async () => {
    const server = createMockServer()
    const expectation = server.expect(get('/a')).andRespond(withSuccess())
    const verifying = server.verify({ timeout: 600_000 })
    await sleep(1)
    expectation.remove()
    await expect(verifying).resolves.toBeUndefined()
  })

  test('after a reset, leaves the next test alone', async () => {
    const server = createMockServer()
    const old = server.expect(get('/a'))
    server.reset()
    server.expect(get('/a'))
    old.remove()
    expect(await failureKinds(server)).toEqual(['unmet'])
  })
})

describe('nextRequest()', () => {
  test('gives each request once, in order, whether it came before or after', async () => {
    const server = createMockServer()
    const stub = server.stub(get('/n/{n}')).andRespond(withHang())
    server.stub(get('/other')).andRespond(withSuccess())
    server.fetch('/n/1').catch(ignore)
    await server.fetch('/other')
    const waiting = [stub.nextRequest(), stub.nextRequest(), stub.nextRequest()]
    for (const n of [2, 3]) server.fetch(`/n/${n}`).catch(ignore)
    expect((await Promise.all(waiting)).map(({ params }) => params.n)).toEqual(['1', '2', '3'])
    await server.close()
  })

  test('waits for the body of an open upload', async () => {
    const server = createMockServer()
    const expectation = server.expect(post('/up')).andRespond(withHang())
    const { writer, response } = openUpload(server)
    response.catch(ignore)
    const next = expectation.nextRequest({ timeout: 600_000 })
    await server.verify()
    await writer.close()
    expect((await next).text()).toBe('one')
    await server.close()
  })

  test('rejects with the report in real time, and a later call still gets the request', async () => {
    vi.useFakeTimers()
    const server = createMockServer({ limits: { waitMs: 10 } })
    const expectation = server.expect(get('/a')).andRespond(withSuccess())
    await server.fetch('/b').catch(ignore)
    const error = await expectation.nextRequest().catch((thrown) => thrown)
    expect(error).toBeInstanceOf(VerificationError)
    expect(error.message).toContain('/b')
    expect(error.stack).toContain('declarations.test.ts')
    await server.fetch('/a')
    expect((await expectation.nextRequest({ timeout: 0 })).url.pathname).toBe('/a')
  })

  test('rejects when the server is reset', async () => {
    const server = createMockServer()
    const next = server.expect(get('/a')).nextRequest({ timeout: 600_000 })
    server.reset()
    await expect(next).rejects.toBeInstanceOf(VerificationError)
  })

  test('never skips a request that the journal has dropped', async () => {
    const server = createMockServer({ limits: { journalRequests: 1 } })
    const stub = server.stub(anything()).andRespond(withSuccess())
    await server.fetch('/1')
    await stub.nextRequest()
    await server.fetch('/2')
    expect((await stub.nextRequest()).url.pathname).toBe('/2')
    await statusesOf(server, '/3', 2)
    await expect(stub.nextRequest()).rejects.toThrow('limits.journalRequests')
  })

  test.for([{ timeout: -1 }, { timeOut: 1 }])('refuses %o', async (options) => {
    await expect(createMockServer().stub(anything()).nextRequest(options)).rejects.toThrow(/timeout/i)
  })
})

describe('andExpect() after the call', () => {
  test.for([
    ['that it meets', header('a', '1'), []],
    ['that it breaks', header('a', '2'), ['error']],
    ['that is async', async () => (await sleep(1)) ?? false, ['error']],
  ])('checks a condition %s', async ([, matcher, kinds]) => {
    const server = createMockServer()
    const expectation = server.expect(get('/a')).andRespond(withSuccess())
    await server.fetch('/a', { headers: { a: '1' } })
    expectation.andExpect(matcher)
    const failures = await server.verify().then(
      () => [],
      ({ report }) => report.failures,
    )
    expect(failures.map(({ kind }) => kind)).toEqual(kinds)
  })

  test('is refused once the journal has dropped the call', async () => {
    const server = createMockServer({ limits: { journalRequests: 1 } })
    const expectation = server.expect(times(2), get('/a')).andRespond(withSuccess())
    await statusesOf(server, '/a', 2)
    expect(() => expectation.andExpect(header('a'))).toThrow('cannot be checked again')
  })
})

describe('never()', async () => {
  const real = await startRealServer()
  afterAll(() => real.close())
  beforeEach(() => void real.hits.splice(0))
  const send = (server, path, text) => server.fetch(real.origin + path, { method: 'POST', body: text })

  test.for([
    ['a URL', requestTo(`${real.origin}/*`)],
    ['a function', () => true],
  ])('outranks a passthrough of %s', async ([, passthrough]) => {
    const server = createMockServer({ passthrough: [passthrough] })
    server.expect(never(), post('/pay'))
    server.expect(never(), allOf(post('/log'), body().string('secret')))
    await send(server, '/pay', 'x').catch(ignore)
    await send(server, '/log', 'secret').catch(ignore)
    expect(real.hits).toEqual([])
    expect(await (await send(server, '/log', 'plain')).text()).toContain('plain')
    expect(await failureKinds(server)).toEqual(['forbidden', 'forbidden'])
  })

  test('fails a request that it cannot read, unless another check rules it out', async () => {
    const server = createMockServer()
    server.stub(anything()).andRespond(withSuccess())
    server.expect(never(), body().json({ admin: true })).andExpect(({ url }) => url.pathname === '/users')
    const init = { method: 'POST', body: '{"admin":tr', headers: { 'content-type': 'application/json' } }
    await server.fetch('/other', init)
    await expect(server.fetch('/users', init)).rejects.toThrow('could not tell')
    expect(outcomes(server)).toEqual(['stubbed', 'error'])
  })
})

describe('an upload whose stream breaks', () => {
  test.for(['at once', 'after its head was judged'])(
    '%s is no call, so a retry gets the response',
    async (when) => {
      const server = createMockServer()
      const expectation = server.expect(post('/up')).andRespond(withSuccess('first'))
      const { writer, response } = openUpload(server)
      if (when !== 'at once') await server.verify()
      writer.abort(new Error('disk failed')).catch(ignore)
      const retried = await response.catch(() => server.fetch('/up', { method: 'POST', body: 'whole' }))
      expect(await retried.text()).toBe('first')
      await server.verify()
      expect([outcomes(server), expectation.requests.length]).toEqual([['aborted', 'matched'], 1])
    },
  )
})

test('thousands of requests can wait behind one', async () => {
  const server = createMockServer()
  server.stub(get('/a')).andRespond(withSuccess())
  server.stub(allOf(get('/slow'), async () => true)).andRespond(withSuccess())
  await Promise.all(['/slow', ...Array(8000).fill('/a')].map((path) => server.fetch(path)))
  expect(server.requests).toHaveLength(8001)
})

import {
  anything,
  between,
  body,
  createMockServer,
  get,
  max,
  method,
  min,
  never,
  once,
  post,
  RequestMismatchError,
  requestTo,
  times,
  VerificationError,
  withHang,
  withSuccess,
} from 'expectwire'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { failureKinds, failureOf, ignore, outcomes, sleep } from '../support/outcomes.ts'
import { runScript } from '../support/run-node.ts'

afterEach(() => void vi.useRealTimers())

describe('counts', () => {
  test.for([
    ['once()', once(), [1]],
    ['never()', never(), [0]],
    ['times(2)', times(2), [2]],
    ['min(2)', min(2), [2, 3, 4]],
    ['max(2)', max(2), [1, 2]],
    ['between(0, 3)', between(0, 3), [0, 1, 2, 3]],
  ] as const)('%s', async ([, count, allowed]) => {
    const passing = []
    for (const calls of [0, 1, 2, 3, 4]) {
      const server = createMockServer()
      server.expect(count, get('/a')).andRespond(withSuccess())
      for (let call = 0; call < calls; call++) await server.fetch('/a').catch(ignore)
      if (await server.verify().then(() => true, ignore)) passing.push(calls)
    }
    expect(passing).toEqual(allowed)
  })

  test.for([
    () => times(-1),
    () => times(1.5),
    () => min(Number.NaN),
    () => max(0),
    () => between(2, 1),
    () => times('2' as never),
  ])('%s throws', (count) => {
    expect(count).toThrow(/whole number/)
  })

  test('several responses and no count expect one call each', async () => {
    const server = createMockServer()
    server.expect(get('/a')).andRespond(withSuccess('1'), withSuccess('2'))
    await server.fetch('/a')
    expect(await failureKinds(server)).toEqual(['unmet'])
    expect(await (await server.fetch('/a')).text()).toBe('2')
    await server.verify()
    await expect(server.fetch('/a')).rejects.toThrow('exhausted')
  })
})

describe('declaring', () => {
  test('the latest stub wins, outside order and verification', async () => {
    const server = createMockServer({ order: 'strict' })
    server.stub(anything()).andRespond(withSuccess('any'))
    server.stub(get('/a')).andRespond(withSuccess('default'))
    server.stub(get('/{x}')).andRespond(withSuccess('1'), withSuccess('2'))
    server.stub(get('/unused')).andRespond(withSuccess())
    const texts = []
    for (const path of ['/a', '/a', '/a', '/b/c']) texts.push(await (await server.fetch(path)).text())
    expect(texts).toEqual(['1', '2', '2', 'any'])
    await server.verify()
  })

  test('is allowed after requests, and so is adding to a chain', async () => {
    const { expect: declare, fetch, verify } = createMockServer({ order: 'strict' })
    const first = declare(method('GET')).andExpect(requestTo('/a')).andRespond(withSuccess('1'))
    await fetch('/a')
    first.andRespond(withSuccess('2'))
    declare(get('/b')).andRespond(withSuccess())
    expect(await (await fetch('/a')).text()).toBe('2')
    await fetch('/b')
    await verify()
    expect(first.requests).toHaveLength(2)
  })

  test('mistakes throw where they are made', async () => {
    const server = createMockServer()
    expect(() => server.expect('/a' as never)).toThrow(/finished matcher/)
    expect(() => server.expect(get('/a') as never, times(2) as never)).toThrow(/a count first/)
    expect(() => server.expect(get('/a')).andRespond({ a: 1 } as never)).toThrow(/withSuccess\(body\)/)
    expect(() => server.inAnyOrder(async () => {})).toThrow(/at once/)
    expect(() => createMockServer({ baseURL: '/' } as never)).toThrow(/baseUrl.*"baseURL"/)
    expect(() => createMockServer({ order: 'any' as never })).toThrow(/unordered/)
    expect(() => createMockServer({ baseUrl: 'shop.test' })).toThrow(/http/)
    expect(() => createMockServer({ limits: { bodyBytes: -1 } })).toThrow(/limits.bodyBytes/)
    await expect(server.verify(100 as never)).rejects.toThrow(/options object/)
  })
})

describe('verify', () => {
  test('fails on a swallowed request, repeatedly, with plain data', async () => {
    const server = createMockServer()
    await expect(server.fetch('/x')).rejects.toBeInstanceOf(RequestMismatchError)
    const error = await failureOf(server)
    expect(error).toBeInstanceOf(VerificationError)
    expect(error).not.toBeInstanceOf(RequestMismatchError)
    expect(JSON.parse(JSON.stringify(error.report))).toStrictEqual((await failureOf(server)).report)
  })

  test('with a timeout, waits for a missing call', async () => {
    const server = createMockServer()
    server.expect(get('/a')).andRespond(withHang())
    void sleep(20).then(() => server.fetch('/a').catch(ignore))
    await expect(server.verify({ timeout: Infinity })).resolves.toBeUndefined()
    await server.close()
  })

  test('with a timeout, rejects at the first failed request', async () => {
    const server = createMockServer()
    server.expect(get('/a')).andRespond(withSuccess())
    void sleep(20).then(() => server.fetch('/other').catch(ignore))
    expect((await failureOf(server, { timeout: Infinity })).report.failures[0]!.kind).toBe('unexpected')
  })

  test('that nobody awaited judges the state it was called on', async () => {
    const server = createMockServer()
    server.expect(get('/a')).andRespond(withSuccess())
    const beforeRequest = failureKinds(server)
    await server.fetch('/a')
    void server.fetch('/late', { method: 'POST', body: new Blob(['x']) })
    const beforeReset = failureKinds(server)
    server.reset()
    expect([await beforeRequest, await beforeReset]).toEqual([['unmet'], ['unexpected']])
    await server.verify()
  })

  test('sees a response function that threw for a request nobody awaited', async () => {
    const server = createMockServer()
    server.expect(get('/a')).andRespond(async () => Promise.reject(new Error('broken')))
    server.fetch('/a').catch(ignore)
    expect(await failureKinds(server)).toEqual(['error'])
  })

  test('works under fake timers, which delays follow', async () => {
    vi.useFakeTimers()
    const server = createMockServer()
    server.expect(get('/a')).andRespond(withSuccess('now'), withSuccess('later').delay(5000), withSuccess())
    expect(await (await server.fetch('/a')).text()).toBe('now')
    expect(vi.getTimerCount()).toBe(0)
    const later = server.fetch('/a')
    await vi.advanceTimersByTimeAsync(4999)
    expect(server.requests[1]!.status).toBeUndefined()
    await vi.advanceTimersByTimeAsync(1)
    expect(await (await later).text()).toBe('later')
    await expect(server.verify({ timeout: 20 })).rejects.toThrow('too few times')
  })
})

describe('reset and close', () => {
  test('a 5 s delay that the client gave up on counts, and leaves no timer to keep the process alive', async () => {
    const { stdout, code } = await runScript(`
      import { createMockServer, get, withSuccess } from 'expectwire'
      const server = createMockServer()
      server.expect(get('/a')).andRespond(withSuccess().delay(5000), withSuccess().delay(5000))
      await server.fetch('/a', { signal: AbortSignal.timeout(100) }).catch(() => {})
      server.fetch('/a')
      await server.verify()
      server.reset()
      console.log(process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length)`)
    expect([stdout, code]).toEqual(['0\n', 0])
  })

  test('a request that is being judged at a reset does not touch the next test', async () => {
    const server = createMockServer()
    const gate = Promise.withResolvers<boolean>()
    server.expect(() => gate.promise).andRespond(withSuccess())
    const first = server.fetch('/a')
    server.reset()
    await expect(first).rejects.toThrow('the mock server was reset')
    server.expect(get('/a')).andRespond(withSuccess())
    await server.fetch('/a')
    gate.resolve(false)
    await sleep(0)
    await server.verify()
    expect(outcomes(server)).toEqual(['matched'])
  })

  test('close ends held requests, is idempotent and refuses further use', async () => {
    const server = createMockServer()
    server.expect(get('/a')).andRespond(withHang())
    const held = server.fetch('/a')
    await Promise.all([server.close(), server.close()])
    await expect(held).rejects.toThrow('was closed')
    await expect(server.fetch('/a')).rejects.toThrow('was closed')
    expect(() => server.expect(get('/a'))).toThrow('closed')
    await server.verify()
  })

  test('disposal verifies, then closes', async () => {
    const server = createMockServer()
    await expect(async () => {
      await using disposed = server
      disposed.expect(get('/a')).andRespond(withSuccess())
    }).rejects.toThrow(VerificationError)
    await expect(server.fetch('/a')).rejects.toThrow('was closed')
  })
})

describe('uploads', () => {
  function upload(server: ReturnType<typeof createMockServer>, signal?: AbortSignal) {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>()
    const writer = writable.getWriter()
    writer.write(Buffer.from('one')).catch(ignore)
    return {
      writer,
      response: server.fetch('/up', {
        method: 'POST',
        body: readable,
        duplex: 'half',
        signal,
      } as RequestInit),
    }
  }

  test('an open one keeps its place when no matcher reads its body', async () => {
    const server = createMockServer()
    server.expect(post('/up')).andRespond((request) => withSuccess(request.text()))
    server.expect(get('/b')).andRespond(withSuccess())
    const { writer, response } = upload(server)
    await server.fetch('/b')
    await server.verify()
    await writer.close()
    expect(await (await response).text()).toBe('one')
  })

  test('an open one whose body matters is judged when it ends, and verify waits for that', async () => {
    const server = createMockServer({ order: 'unordered', limits: { waitMs: Infinity } })
    server.expect(post('/up')).andExpect(body().string('one')).andRespond(withSuccess())
    server.expect(get('/b')).andRespond(withSuccess())
    const { writer } = upload(server)
    await server.fetch('/b')
    await Promise.all([server.verify(), writer.close()])
    expect(server.requests.map(({ method }) => method)).toEqual(['GET', 'POST'])
  })

  test.for([
    ['counts if its head decides', post('/up'), 'matched'],
    ['takes no call if its body matters', body().string('one'), 'aborted'],
    ['is unexpected if nothing could take it', post('/other'), 'unexpected'],
  ] as const)('an aborted one %s', async ([, matcher, outcome]) => {
    const server = createMockServer()
    server.expect(between(0, 1), matcher).andRespond(withSuccess())
    const controller = new AbortController()
    const { response } = upload(server, controller.signal)
    controller.abort()
    await expect(response).rejects.toMatchObject({ name: 'AbortError' })
    await server.verify().catch(ignore)
    expect(outcomes(server)).toEqual([outcome])
  })

  test("one whose stream fails gives the client the stream's error", async () => {
    const server = createMockServer()
    server.expect(body().string('one')).andRespond(withSuccess())
    const { writer, response } = upload(server)
    writer.abort(new Error('disk failed')).catch(ignore)
    await expect(response).rejects.toThrow('disk failed')
    expect(await failureKinds(server)).toEqual(['unmet'])
  })
})

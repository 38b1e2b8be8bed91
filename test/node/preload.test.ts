import { once } from 'node:events'
import { connect as connectHttp2 } from 'node:http2'
import type { AddressInfo } from 'node:net'
import { connect, createServer } from 'node:net'
import { text } from 'node:stream/consumers'
import { createMockServer, get, withHang, withNetworkError, withSuccess } from 'expectwire'
import { afterAll, describe, expect, inject, onTestFinished, test } from 'vitest'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { fixture, PRELOAD, start, startAppServer, TAG_HEADER, tagOf } from '../support/other-processes.ts'
import { failureKinds, ignore } from '../support/outcomes.ts'

const app = await startAppServer()
afterAll(app.stop)

async function startTest(reply = 'mocked') {
  const base = freshBase(inject('realOrigin'))
  const server = createMockServer({ baseUrl: base })
  server.stub(get('/data')).andRespond(withSuccess(reply))
  onTestFinished(async () => {
    await server.close()
    expect(await realHitsUnder(base)).toEqual([])
  })
  return { server, base, url: `${base}/data`, tag: await tagOf(server) }
}

const load = (fetch: typeof globalThis.fetch, url: string) =>
  fetch(url).then(
    (response) => response.text(),
    (error) => error.message,
  )

test('tests that share a server never see each other, and a request with no tag passes', async () => {
  const tests = await Promise.all(Array.from({ length: 20 }, (_, index) => startTest(`reply ${index}`)))
  const real = freshBase(inject('realOrigin'))
  const replies = await Promise.all([
    app.run(undefined, load, real),
    app.run(tests[0]!.tag, load, `${tests[0]!.base}/swallowed`),
    ...tests.map(({ tag, url }) => app.run(tag, load, url)),
  ])
  expect(JSON.parse(replies[0]).real).toBe(true)
  expect(replies.slice(2)).toEqual(tests.map((_, index) => `reply ${index}`))
  expect(await failureKinds(tests[0]!.server)).toEqual(['unexpected'])
  for (const { server } of tests.slice(1)) await server.verify()
  expect(JSON.parse(await app.run(undefined, load, real)).real).toBe(true)
})

test('the app never sees the tag', async () => {
  const { tag } = await startTest()
  const echo = await (
    await fetch(app.origin, { headers: { 'X-Expectwire-Test': tag, 'x-kept': '1' } })
  ).text()
  expect(echo).not.toMatch(/expectwire/i)
  expect(JSON.parse(echo).headersDistinct['x-kept']).toEqual(['1'])
})

test('an HTTP/2 server works alike', async () => {
  const { tag, url } = await startTest()
  const port = await app.run(
    undefined,
    async (fetch, url) => {
      const server = require('node:http2').createServer((request: any, response: any) =>
        request.resume().on('end', async () => {
          response.end(
            `${await (await fetch(url)).text()} ${request.rawHeaders} ${Object.keys(request.headers)}`,
          )
        }),
      )
      await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening')
      return server.address().port
    },
    url,
  )
  const session = connectHttp2(`http://127.0.0.1:${port}`)
  onTestFinished(() => session.destroy())
  const reply = await text(session.request({ ':method': 'POST', [TAG_HEADER]: tag }).end('body'))
  expect(reply).toMatch(/^mocked /)
  expect(reply).not.toContain('expectwire')
})

test('when a test ends during a request, that and all that it leads to fail', async () => {
  const { server, base, tag } = await startTest()
  const held = server.expect(get('/held')).andRespond(withHang())
  const names = app.run(
    tag,
    async (fetch, base) => {
      const first = await fetch(`${base}/held`).catch((error) => error.name)
      void fetch(`${base}/unawaited`)
      await new Promise((resolve) => setTimeout(resolve, 10))
      return [first, await fetch(`${base}/retry`).catch((error) => error.name)]
    },
    base,
  )
  await held.nextRequest({ timeout: 30_000 })
  await server.close()
  expect(await names).toEqual(['TypeError', 'TypeError'])
  expect(await app.run(tag, load, base)).toContain('the test that it belongs to has ended')
})

describe.for(['fetch', 'get'])('a CommonJS server that leaves the errors of %s unhandled', (client) => {
  async function startCareless() {
    const env = { NODE_OPTIONS: '--require expectwire/register' }
    const careless = await start('careless.cjs', env, { silent: true })
    onTestFinished(careless.stop)
    const ask = (tag: string, url: string) =>
      fetch(`${careless.greeting.origin}/?${client}=${url}`, { headers: { [TAG_HEADER]: tag } }).then(
        (response) => response.text(),
        () => 'dropped',
      )
    return { ...careless, ask, stderr: text(careless.child.stderr!) }
  }

  test('stays up when a request is refused or cut off, or its tag is stale or malformed', async () => {
    const [{ ask, stop, stderr }, first, second] = await Promise.all([
      startCareless(),
      startTest(),
      startTest(),
    ])
    expect(await ask(first.tag, `${first.base}/undeclared`)).toBe('dropped')
    const held = first.server.expect(get('/held')).andRespond(withHang())
    const cutOff = ask(first.tag, `${first.base}/held`)
    await held.nextRequest({ timeout: 30_000 })
    await first.server.close()
    expect(await cutOff).toBe('dropped')
    for (const tag of [first.tag, 'nonsense']) expect(await ask(tag, first.url)).toBe('dropped')
    expect(await ask(second.tag, second.url)).toBe('mocked')
    await stop()
    expect((await stderr).match(/expectwire kept this server up/g)).toHaveLength(4)
  })

  test('still dies of a fault that the test declares', async () => {
    const [{ ask, exited }, { server, base, tag }] = await Promise.all([startCareless(), startTest()])
    server.expect(get('/broken')).andRespond(withNetworkError())
    expect(await ask(tag, `${base}/broken`)).toBe('dropped')
    expect(await exited).toEqual([1, null])
  })
})

describe('a bad tag', () => {
  /** Another program's port, which notes all that reaches it. */
  async function startStranger(greeting: string) {
    const seen = { connections: 0, received: '' }
    const stranger = createServer((socket) => {
      seen.connections++
      socket.on('error', ignore).on('data', (chunk) => {
        seen.received += chunk
      })
      socket.write(greeting)
    })
    await once(stranger.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void stranger.close())
    return { seen, port: (stranger.address() as AddressInfo).port }
  }
  const TOKENS = `${'a'.repeat(32)}.${'b'.repeat(32)}`

  test('that is malformed, or names a host, opens no connection at all', async () => {
    const { base } = await startTest()
    const { seen, port } = await startStranger('a'.repeat(32))
    await app.run(undefined, async () => {
      const counts = Object.assign(globalThis, { sockets: 0 })
      require('node:diagnostics_channel').subscribe('net.client.socket', () => counts.sockets++)
    })
    const hosts = ['127.0.0.1:', 'localhost:', 'http://127.0.0.1:', '127.0.0.1.']
    const tags = [
      '',
      'nonsense',
      `${port}`,
      `0.${TOKENS}`,
      `65536.${TOKENS}`,
      `${port}.${TOKENS}, x`,
      'x'.repeat(9000),
    ]
    for (const tag of [...tags, ...hosts.map((host) => `${host}${port}.${TOKENS}`)])
      expect(await app.run(tag, load, base)).toContain('tag is malformed')
    expect(await app.run(undefined, async () => (globalThis as any).sockets)).toBe(0)
    expect(seen.connections).toBe(0)
  })

  test('that is stale sends nothing to the program that has its port now', async () => {
    const { base } = await startTest()
    const { seen, port } = await startStranger('220 mail.test is ready for whatever you have\r\n')
    expect(await app.run(`${port}.${TOKENS}`, load, base)).toContain('has ended')
    expect(seen).toEqual({ connections: 1, received: '' })
  })

  test('with the wrong secret gets no answer from the relay', async () => {
    const { server, url, tag } = await startTest()
    expect(await app.run(`${tag.slice(0, -32)}${'0'.repeat(32)}`, load, url)).toContain('has ended')
    const stray = connect(Number.parseInt(tag), '127.0.0.1').on('error', ignore)
    await once(stray.end('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n').resume(), 'close')
    expect(server.requests).toEqual([])
    expect(await app.run(tag, load, url)).toBe('mocked')
  })
})

describe('what the server starts', () => {
  const file = fixture('fetcher.cjs')

  test('a process belongs to the test, whatever its environment and folder', async () => {
    const { tag, url } = await startTest()
    const outputs = await app.run(
      tag,
      async (_, { file, url }) => {
        const { execFile, execFileSync, execSync } = require('node:child_process')
        const elsewhere = { env: {}, cwd: require('node:os').tmpdir() }
        return [
          (await require('node:util').promisify(execFile)(process.execPath, [file, url], elsewhere)).stdout,
          String(execFileSync(process.execPath, [file, url])),
          execSync(`"${process.execPath}" "${file}" ${url}`, { ...elsewhere, encoding: 'utf8' }),
        ]
      },
      { file, url },
    )
    expect(outputs).toEqual(['mocked\n', 'mocked\n', 'mocked\n'])
  })

  test('so does one that a pooled process starts, whichever test started that', async () => {
    const [first, second] = [await startTest('first'), await startTest('second')]
    const pooled = await startAppServer({ ...PRELOAD, EXPECTWIRE_TEST: first.tag })
    onTestFinished(pooled.stop)
    const spawn = async (_: unknown, args: string[]) => {
      const { execFile, execFileSync } = require('node:child_process')
      const { stdout } = await require('node:util').promisify(execFile)(process.execPath, args)
      return stdout + execFileSync(process.execPath, args)
    }
    expect(await pooled.run(second.tag, spawn, [file, second.url])).toBe('second\nsecond\n')
    expect(await pooled.run(undefined, spawn, [file, first.url])).toBe('first\nfirst\n')
  })

  test('so does a thread, however it is made', async () => {
    const { tag, url } = await startTest()
    const replies = await app.run(
      tag,
      async (_, { file, url }) => {
        const { Worker } = require('node:worker_threads')
        const workers = [
          new Worker(file, { workerData: url }),
          new Worker(file, { workerData: url, env: {}, execArgv: [] }),
          new Worker(`require(${JSON.stringify(file)})`, { workerData: url, eval: true }),
        ]
        return (
          await Promise.all(workers.map((worker) => require('node:events').once(worker, 'message')))
        ).flat()
      },
      { file, url },
    )
    expect(replies).toEqual(['mocked', 'mocked', 'mocked'])
  })

  test('a reply that the main thread takes from a port leaves it the test that it was', async () => {
    const { tag, url } = await startTest()
    await app.run(undefined, async () => {
      const { port1, port2 } = new MessageChannel()
      port1.postMessage({ compiled: 'for no test' })
      Object.assign(globalThis, { replies: port2 })
    })
    const reply = await app.run(
      tag,
      async (fetch, url) => {
        const { message } = require('node:worker_threads').receiveMessageOnPort((globalThis as any).replies)
        return [message, await (await fetch(url)).text()]
      },
      url,
    )
    expect(reply).toEqual([{ compiled: 'for no test' }, 'mocked'])
  })

  test.for(['thread', 'process'])('a pooled %s does each job as the test that sent it', async (kind) => {
    const work = async (_: unknown, { kind, file, url }: Record<string, string>) => {
      const { MessageChannel, Worker } = require('node:worker_threads')
      const shared = globalThis as any
      shared.pool ??= {}
      const { pool } = shared
      pool[kind!] ??= kind === 'thread' ? new Worker(file) : require('node:child_process').fork(file)
      const worker = pool[kind!]
      const ask = async (job: unknown, ...transfer: unknown[]) => {
        if (worker.send) worker.send(job)
        else worker.postMessage(job, transfer)
        return (await require('node:events').once(worker, 'message'))[0]
      }
      const { port1, port2 } = new MessageChannel()
      port1.postMessage({ url })
      return [
        await ask(url),
        await ask({ url }),
        await (worker.send ? ask(url) : ask({ port: port2 }, port2)),
      ]
    }
    for (const reply of ['first', 'second']) {
      const { server, tag, url } = await startTest(reply)
      expect(await app.run(tag, work, { kind, file, url })).toEqual([reply, reply, reply])
      await server.close()
    }
    const untagged = await app.run(undefined, work, { kind, file, url: freshBase(inject('realOrigin')) })
    expect(untagged.map((reply: string) => JSON.parse(reply).real)).toEqual([true, true, true])
  })
})

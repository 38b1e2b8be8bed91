import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import {
  body,
  createMockServer,
  get,
  post,
  withEvents,
  withException,
  withHang,
  withSuccess,
} from 'expectwire'
import { childProcess, nodeProcess } from 'expectwire/node'
import { expect, inject, onTestFinished, test, vi } from 'vitest'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { bindChild, fixture, startClient } from '../support/other-processes.ts'
import { failureKinds, failureOf, ignore, sleep } from '../support/outcomes.ts'
import { runNode } from '../support/run-node.ts'

async function bound() {
  const base = freshBase(inject('realOrigin'))
  const server = createMockServer({ baseUrl: base })
  const env = await bindChild(server)
  onTestFinished(async () => {
    await server.close()
    expect(await realHitsUnder(base)).toEqual([])
  })
  return { server, base, env }
}

function endlessEvents() {
  const { promise: cancelled, resolve } = Promise.withResolvers<void>()
  async function* ticks() {
    try {
      for (;;) yield await sleep(5).then(() => 'tick')
    } finally {
      resolve()
    }
  }
  return { response: withEvents(ticks), cancelled }
}

test('a command-line tool is verified, from any folder, and exits by itself', async () => {
  const { server, base, env } = await bound()
  const cwd = await mkdtemp(join(tmpdir(), 'a folder '))
  onTestFinished(() => rm(cwd, { recursive: true }))
  await server.bindTo(nodeProcess())
  server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
  server.expect(post('/usage')).andExpect(body().string('cart')).andRespond(withSuccess())
  expect(await runNode([fixture('cli.mjs'), base], { env, cwd })).toEqual({
    code: 0,
    stdout: '{"items":[]}\n',
    stderr: '',
  })
  await server.verify()
})

test('a request whose failure the tool swallows fails the test', async () => {
  const { server, base, env } = await bound()
  server.expect(get('/cart')).andRespond(withSuccess())
  expect((await runNode([fixture('cli.mjs'), base], { env })).code).toBe(0)
  expect(await failureKinds(server)).toEqual(['unexpected'])
})

test('a tool keeps its require hook, and what it preloads itself is judged', async () => {
  const { server, base, env } = await bound()
  server.expect(get('/hook')).andRespond(withSuccess())
  const args = ['--require', fixture('hooked/require-hook.cjs'), fixture('hooked/compiled.source'), base]
  expect(await runNode(args, { env })).toEqual({ code: 0, stdout: 'compiled\n', stderr: '' })
  await server.verify()
})

test.runIf('execve' in process)('a launcher may replace itself with the tool', async () => {
  const { server, base, env } = await bound()
  server.expect(get('/cart')).andRespond(withSuccess('mocked'))
  server.expect(post('/usage')).andRespond(withSuccess())
  const launcher = 'process.execve(process.execPath, process.argv, process.env)'
  expect((await runNode(['-e', launcher, fixture('cli.mjs'), base], { env })).stdout).toBe('mocked\n')
  await server.verify()
})

test('an unmet expectation says so if no process was given the env', async () => {
  const { server, env } = await bound()
  server.expect(get('/cart')).andRespond(withSuccess())
  expect((await failureOf(server)).message).toContain('No process has connected')
  await runNode(['-e', 'fetch("https://shop.test/other").catch(() => {})'], { env })
  server.reset()
  server.expect(get('/cart')).andRespond(withSuccess())
  expect((await failureOf(server)).message).not.toContain('No process has connected')
})

test('a child whose test has gone gets network errors', async () => {
  const { server, base, env } = await bound()
  const held = server.expect(get('/held')).andRespond(withHang())
  const client = await startClient(env)
  const messages = client.run(async (fetch, base) => {
    const attempt = (path: string) => fetch(base + path).catch((error) => error.name)
    const viaHttp = () =>
      new Promise((resolve) =>
        require('node:http')
          .get(base)
          .on('error', () => resolve('error')),
      )
    return [await attempt('/held'), await attempt('/retry'), await viaHttp()]
  }, base)
  await held.nextRequest({ timeout: 30_000 })
  await server.close()
  expect(await messages).toEqual(['TypeError', 'TypeError', 'error'])
  expect((await runNode([fixture('cli.mjs'), base], { env })).stderr).toContain(
    'the test that it belongs to has ended',
  )
})

test('a child that dies holds up nothing: its call counts, its upload does not, and its stream is cancelled', async () => {
  const { server, base, env } = await bound()
  const events = endlessEvents()
  server.expect(get('/stream')).andRespond(events.response)
  const held = server.expect(get('/held')).andRespond(withHang())
  server.stub(post('/in')).andExpect(body().string('never ends')).andRespond(withSuccess())
  const client = await startClient(env)
  client
    .run(async (fetch, base) => {
      await fetch(`${base}/stream`)
      void fetch(`${base}/in`, { method: 'POST', body: new ReadableStream(), duplex: 'half' } as RequestInit)
      await fetch(`${base}/held`)
    }, base)
    .catch(ignore)
  await held.nextRequest({ timeout: 30_000 })
  await client.stop()
  await events.cancelled
  await server.verify()
})

test('errors, large bodies and aborted streams cross whole', async () => {
  const { server, base, env } = await bound()
  const cause = Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' })
  const events = endlessEvents()
  server.expect(get('/a')).andRespond(withException(new TypeError('broken', { cause })))
  server.expect(post('/echo')).andRespond((request) => withSuccess(new Blob([request.bytes()]).stream()))
  server.expect(get('/open')).andRespond(events.response)
  const client = await startClient(env)
  const seen = await client.run(async (fetch, base) => {
    const error = await fetch(`${base}/a`).catch((error) => error)
    const sent = require('node:crypto').randomBytes(5_000_000)
    const upload = { method: 'POST', body: new Blob([sent]).stream(), duplex: 'half' }
    const echo = await (await fetch(`${base}/echo`, upload)).bytes()
    const controller = new AbortController()
    const reading = (await fetch(`${base}/open`, { signal: controller.signal })).text()
    controller.abort()
    const aborted = await reading.catch((error) => error.name)
    return [error instanceof TypeError, error.message, error.cause.code, sent.equals(echo), aborted]
  }, base)
  expect(seen).toEqual([true, 'broken', 'ECONNRESET', true, 'AbortError'])
  await events.cancelled
  await server.verify()
})

test('env keeps NODE_OPTIONS, and is there only once it is bound', async () => {
  const child = childProcess()
  expect(() => child.env).toThrow('call await server.bindTo(child) first')
  const server = createMockServer()
  onTestFinished(server.close)
  await server.bindTo(child)
  await expect(createMockServer().bindTo(child)).rejects.toThrow('already bound')
  vi.stubEnv('NODE_OPTIONS', '--title="a tool" --import expectwire/register')
  onTestFinished(() => void vi.unstubAllEnvs())
  const { stdout } = await runNode(['-p', 'process.title'], { env: child.env, cwd: tmpdir() })
  expect(stdout).toBe('a tool\n')
})

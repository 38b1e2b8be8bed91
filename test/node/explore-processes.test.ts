import type { MockServer, MockServerOptions } from 'expectwire'
import { createMockServer, ExplorationError, explore, get, withNetworkError, withSuccess } from 'expectwire'
import { childProcess, httpListener } from 'expectwire/node'
import { describe, expect, onTestFinished, test } from 'vitest'
import { fixture } from '../support/other-processes.ts'
import { runNode } from '../support/run-node.ts'

const WAYS_IN = {
  async 'childProcess()'(server: MockServer) {
    const child = childProcess()
    await server.bindTo(child)
    return { api: 'https://shop.test', env: child.env }
  },
  async 'httpListener()'(server: MockServer) {
    const listener = httpListener()
    await server.bindTo(listener)
    return { api: listener.url, env: {} }
  },
}

describe.for(Object.entries(WAYS_IN))('explore through %s', ([name, bind]) => {
  // A child is asked whether it has more to send. A listener can only wait, and this machine may be busy.
  const pace = name === 'httpListener()' ? { quietMs: 200 } : {}

  async function bound(options: MockServerOptions = {}) {
    const server = createMockServer({ order: 'unordered', ...options })
    onTestFinished(server.close)
    const { api, env } = await bind(server)
    async function runTool(names: string[], startUpMs = 0) {
      const paths = names.map((each) => `/${each}`)
      for (const each of names) server.expect(get(`/${each}`)).andRespond(withSuccess(each))
      const { stdout } = await runNode([fixture('together.mjs'), api, String(startUpMs), ...paths], { env })
      return stdout.trim()
    }
    return { server, runTool }
  }

  test('a tool gets its responses in each order, once', async () => {
    const { server, runTool } = await bound()
    const outputs: string[] = []
    const outcome = await explore(server, async () => outputs.push(await runTool(['a', 'b', 'c'])), pace)
    expect(outcome).toEqual({ runs: 6, isComplete: true })
    expect(outputs.toSorted()).toEqual(['a b c', 'a c b', 'b a c', 'b c a', 'c a b', 'c b a'])
  })

  test('an order that breaks it is found, and can be replayed', async () => {
    const { server, runTool } = await bound()
    const run = async () => expect(await runTool(['a', 'b'])).toBe('a b')
    const error = await explore(server, run, pace).catch((error) => error)
    expect(error).toBeInstanceOf(ExplorationError)
    expect(error.message).toMatch(/1\. GET \S*\/b\s+2\. GET \S*\/a/)
    await expect(explore(server, run, { ...pace, replay: error.replay })).rejects.toThrow("expected 'b a'")
  })

  test('a fault reaches it', async () => {
    const { server, runTool } = await bound()
    const outputs: string[] = []
    await explore(server, async () => outputs.push(await runTool(['a'])), { faults: [withNetworkError()] })
    expect(outputs).toEqual(['a', 'failed'])
  })

  test('it may take longer to start than limits.waitMs', async () => {
    const { server, runTool } = await bound({ limits: { waitMs: 200 } })
    const outcome = await explore(server, async () => expect(await runTool(['a'], 400)).toBe('a'))
    expect(outcome).toEqual({ runs: 1, isComplete: true })
  })
})

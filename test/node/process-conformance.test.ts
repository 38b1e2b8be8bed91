import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { MockServer } from 'expectwire'
import { createMockServer } from 'expectwire'
import { httpListener } from 'expectwire/node'
import { afterAll, describe, expect, inject, onTestFinished, test } from 'vitest'
import type { CaseContext } from '../conformance/case.ts'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { cases } from '../conformance/cases.ts'
import { socketCases } from '../conformance/socket-cases.ts'
import { bindChild, startAppServer, startClient, tagOf } from '../support/other-processes.ts'

type Connect = (server: MockServer, base: string) => Promise<CaseContext['client']>

function describeConformance(name: string, connect: Connect, chosen = [...cases, ...socketCases]) {
  describe(`conformance of ${name}`, () => {
    test.for(chosen)('$name', async ({ options, realHits = [], run }) => {
      const base = freshBase(inject('realOrigin'))
      const server = createMockServer({ ...options, baseUrl: base })
      try {
        await run({ server, base, expect, client: await connect(server, base) })
      } finally {
        await server.close()
      }
      expect(await realHitsUnder(base)).toEqual(realHits)
    })
  })
}

const appServer = await startAppServer()
afterAll(appServer.stop)

describeConformance('a server with the preload', async (server, base) => {
  const tag = await tagOf(server)
  return (app) => appServer.run(tag, app, base)
})

describeConformance('childProcess()', async (server, base) => {
  const client = await startClient(await bindChild(server))
  return (app) => client.run(app, base)
})

/** A listener knows only what reaches it, so its client sends each request once the one before is on its way. */
function inCallOrder(): typeof fetch {
  let previous = Promise.resolve()
  let onSent = () => {}
  const listener = () => setImmediate(() => setImmediate(onSent))
  subscribe('undici:client:sendHeaders', listener)
  onTestFinished(() => void unsubscribe('undici:client:sendHeaders', listener))
  return async (input, init) => {
    const turn = previous
    const sent = Promise.withResolvers<void>()
    previous = sent.promise
    await turn
    onSent = sent.resolve
    return fetch(input, init).finally(sent.resolve)
  }
}

/** In these, the client never sends a request that it was asked for, or has not yet when the test verifies. */
const UNSENT = /nobody awaited|client gives up on counts/
/** A listener sees neither the call order between two connections, nor why a client connects. */
const UNSEEN = /keep their call order|after reset\(\), an app that reconnects/

describeConformance(
  'httpListener()',
  async (server, base) => {
    const listener = httpListener()
    await server.bindTo(listener)
    const { origin, pathname } = new URL(base)
    const client = inCallOrder()
    const withRealOrigin = (seen: unknown) =>
      typeof seen === 'string' ? seen.replace(listener.url, origin) : seen
    return async (app) => {
      const result: any = await app(client, listener.url + pathname)
      return Array.isArray(result) ? result.map(withRealOrigin) : result
    }
  },
  [...cases, ...socketCases].filter(({ name }) => !UNSENT.test(name) && !UNSEEN.test(name)),
)

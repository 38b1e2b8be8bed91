import type { MockServer, MockServerOptions } from 'expectwire'
import { createMockServer } from 'expectwire'
import { failureOf, ignore } from './outcomes.ts'

export type Send = (url: string, init?: RequestInit) => Promise<unknown>
export type Scenario = (server: MockServer, send: Send) => unknown

/** The error of verifying a scenario whose app swallows its own errors. */
export async function errorOf(run: Scenario, options?: MockServerOptions) {
  const server = createMockServer({ baseUrl: 'https://shop.test', ...options })
  await run(server, (url, init) => server.fetch(url, init).catch(ignore))
  const error = await failureOf(server)
  await server.close()
  return error
}

/** Its message, with positions that do not change when a test moves. */
export async function messageOf(...args: Parameters<typeof errorOf>) {
  return (await errorOf(...args)).message.replace(/(\.test\.ts):\d+:\d+/g, '$1:L:C')
}

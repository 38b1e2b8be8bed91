import { fetchThrough } from '../bindings/fetch/fetch-through.ts'
import { warnOfOldNode } from '../platform/node-version.ts'
import { assembleServer } from './assemble.ts'
import { ServerCore } from './core.ts'
import type { MockServer } from './mock-server.ts'
import type { MockServerOptions } from './options.ts'
import { settingsFrom } from './options.ts'

/**
 * Makes a server with no expectations. It patches nothing: give the app `server.fetch`, or call `server.bindTo()`.
 * @example
 * const server = createMockServer()
 * server.expect(get('/users/{id}')).andRespond(withSuccess({ name: 'Ada' }))
 * await server.fetch('/users/1')
 * await server.verify()
 */
export function createMockServer(options: MockServerOptions = {}): MockServer {
  warnOfOldNode()
  const core = new ServerCore(settingsFrom(options))
  return assembleServer(core, (input, init) => fetchThrough(core, input, init, core.settings.baseUrl))
}

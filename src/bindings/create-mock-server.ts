import { assembleServer } from '../server/assemble.ts'
import type { MockServer } from '../server/mock-server.ts'
import type { MockServerOptions } from '../server/options.ts'
import { settingsFrom } from '../server/options.ts'
import { ServerPort } from '../server/port.ts'
import { fetchThrough } from './fetch/fetch-through.ts'

/**
 * Makes a server with no expectations. It patches nothing: give the app `server.fetch`, or call `server.bindTo()`.
 * @example
 * const server = createMockServer()
 * server.expect(get('/users/{id}')).andRespond(withSuccess({ name: 'Ada' }))
 * await server.fetch('/users/1')
 * await server.verify()
 */
export function createMockServer(options: MockServerOptions = {}): MockServer {
  const port = new ServerPort(settingsFrom(options))
  return assembleServer(port, (input, init) => fetchThrough(port, input, init, port.settings.baseUrl))
}

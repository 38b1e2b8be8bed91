import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { afterAll, afterEach, expect } from 'vitest'

/** Starts the server that a file's projects aim at. A case fails if any path but /allowed reaches it. */
export async function guardedOrigin() {
  const escaped: string[] = []
  const server = createServer((request, response) => {
    if (request.url !== '/allowed') escaped.push(`${request.method} ${request.url}`)
    response.end('real')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterEach(() => expect(escaped.splice(0)).toEqual([]))
  afterAll(() => server.close().closeAllConnections())
  return { REAL_ORIGIN: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
}

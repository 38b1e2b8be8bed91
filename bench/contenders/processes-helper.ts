// The process at the other end of a row in processes.ts. It tells its parent how to reach it.
import { once } from 'node:events'
import http from 'node:http'
import type { AddressInfo } from 'node:net'

const USER = { id: 7, name: 'Ada', roles: ['admin'] }

async function listen(reply: () => Promise<string> | string) {
  const server = http.createServer(async (_, response) =>
    response.setHeader('content-type', 'application/json').end(await reply()),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
}

const roles = {
  service: () => listen(() => JSON.stringify(USER)),
  app: (upstream: string) => listen(async () => (await fetch(`${upstream}/users/7`)).text()),
  async test() {
    const { createMockServer, get, min, withSuccess } = await import('expectwire')
    const { childProcess } = await import('expectwire/node')
    const server = createMockServer()
    server.expect(min(1), get('/users/{id}')).andRespond(withSuccess(USER))
    const child = childProcess()
    await server.bindTo(child)
    return child.env
  },
}

const [role, upstream] = process.argv.slice(2) as [keyof typeof roles, string]
process.on('disconnect', () => process.exit())
process.send!(await roles[role](upstream))

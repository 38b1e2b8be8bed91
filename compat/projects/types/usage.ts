import * as runner from 'node:test'
import { createMockServer, get, mswInstance, withSuccess } from 'expectwire'
import { toHar } from 'expectwire/har'
import { useMockServer } from 'expectwire/hooks'
import { intercept } from 'expectwire/node'
import { loadOpenApi } from 'expectwire/openapi'
import { expectwire } from 'expectwire/vite'
import { binding, user } from './scenario.cjs'

export async function run() {
  const server = createMockServer({ contract: await loadOpenApi('openapi: 3.1.0') })
  user(server)
  await server.bindTo(binding)
  user(useMockServer({}, runner))
  await intercept(user)
  // @ts-expect-error: the pattern has no such parameter
  server.expect(get('/users/{id}')).andRespond(({ params }) => withSuccess(params.other))
  return [toHar(server).log.entries.length, expectwire().name, mswInstance.name]
}

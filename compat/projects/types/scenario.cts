import { get, type Scenario, withSuccess } from 'expectwire'
import { nodeProcess } from 'expectwire/node'

export const binding = nodeProcess()

export const user: Scenario = (server) => {
  server.expect(get('/users/{id}')).andRespond(({ params }) => withSuccess(params.id))
}

import type { MockServer } from 'expectwire'
import { createMockServer, explore, get, withSuccess } from 'expectwire'
import { load, ORIGIN, range } from '../work.ts'

const ORDERS = 120

async function fiveParallelCalls(server: MockServer) {
  for (const id of range(5)) server.expect(get(`${ORIGIN}/items/${id}`)).andRespond(withSuccess({ id }))
  await Promise.all(range(5).map((id) => load(server.fetch, `/items/${id}`, id)))
}

export const explored = () => async () => {
  const server = createMockServer()
  const { runs, isComplete } = await explore(server, () => fiveParallelCalls(server), { maxRuns: ORDERS })
  if (runs !== ORDERS || !isComplete) throw new Error(`It took ${runs} runs.`)
}

export const plain = () => async () => {
  const server = createMockServer()
  for (let run = 0; run < ORDERS; run++) {
    await fiveParallelCalls(server)
    await server.verify()
    server.reset()
  }
}

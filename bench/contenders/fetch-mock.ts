import fetchMock from 'fetch-mock'
import * as work from '../work.ts'

export function ownFetch(size: number) {
  const mock = fetchMock.createInstance()
  for (const id of work.range(size)) mock.get(`${work.ORIGIN}/items/${id}`, { id })
  const step = work.getItems(mock.fetchHandler.bind(mock), size)
  return (index: number) => {
    // Its history has no bound, and would slow it down for a reason that a test never meets.
    if (index % 10_000 === 0) mock.clearHistory()
    return step(index)
  }
}

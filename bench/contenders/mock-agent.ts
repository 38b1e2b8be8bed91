import { fetch, MockAgent } from 'undici'
import * as work from '../work.ts'

export function ownFetch(size: number) {
  const dispatcher = new MockAgent()
  dispatcher.disableNetConnect()
  const pool = dispatcher.get(work.ORIGIN)
  for (const id of work.range(size))
    pool
      .intercept({ path: `/items/${id}` })
      .reply(200, { id })
      .persist()
  return work.getItems((url) => fetch(url, { dispatcher }), size)
}

import nock from 'nock'
import * as work from '../work.ts'

nock.disableNetConnect()

export function getJson() {
  nock(work.ORIGIN).persist().get('/users/7').reply(200, work.USER)
  return work.getUser
}

export function postJson() {
  nock(work.ORIGIN).persist().post('/orders', work.ORDER).reply(200, work.USER)
  return work.postOrder
}

/** nock stays active between tests, as it usually does. */
export const wholeTest = () => async () => {
  const scope = nock(work.ORIGIN)
  for (const id of work.range(5)) scope.get(`/items/${id}`).reply(200, { id })
  await work.getFiveItems()
  scope.done()
  nock.cleanAll()
}

import type { Scenario } from 'expectwire'
import { jsonPath, message, post, webSocket, withCreated, withMessages } from 'expectwire'

/** The app connects, subscribes and orders two packs of sencha. The feed then tells that they are gone. */
export const liveStock: Scenario = (server) => {
  const ordered = Promise.withResolvers<void>()
  async function* levels() {
    yield { sku: 'A-1', left: 5 }
    yield { sku: 'B-2', left: 1 }
    await ordered.promise
    yield { sku: 'A-1', left: 3 }
  }

  server.expect(webSocket('/api/stock')).andRespond(withMessages())
  server
    .expect(message('/api/stock'))
    .andExpect(jsonPath('$.watch[0]').value('A-1'))
    .andRespond(withMessages(levels))
  server
    .expect(post('/api/orders'))
    .andExpect(jsonPath('$.items').value([{ sku: 'A-1', quantity: 2 }]))
    .andRespond(() => {
      ordered.resolve()
      return withCreated('/api/orders/7').body({ id: 7, total: 1700 })
    })
}

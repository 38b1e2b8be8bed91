import type { MockServer } from 'expectwire'
import { body, jsonPath, message, queryParam, webSocket, withMessages } from 'expectwire'
import { createClient } from 'graphql-ws'
import { io } from 'socket.io-client'

/** The script of a graphql-ws subscription. Resolves to what its client was given. */
export async function subscribeByGraphql(server: MockServer, base: string, webSocketImpl?: unknown) {
  server.expect(webSocket(`${base}/graphql`)).andRespond(withMessages().protocol('graphql-transport-ws'))
  server
    .expect(message())
    .andExpect(body().json({ type: 'connection_init', payload: { token: 't' } }))
    .andRespond(withMessages([{ type: 'connection_ack' }]))
  server
    .expect(message())
    .andExpect(jsonPath('$.payload.query').value(/left/))
    .andRespond((request) => {
      const { id } = request.json() as { id: string }
      const results = [2, 1].map((left) => ({ id, type: 'next', payload: { data: { left } } }))
      return withMessages([...results, { id, type: 'complete' }])
    })
  const url = `${base.replace('http', 'ws')}/graphql`
  const client = createClient({ url, webSocketImpl, connectionParams: { token: 't' } })
  const results = []
  for await (const { data } of client.iterate({ query: 'subscription { left }' })) results.push(data)
  await client.dispose()
  return results
}

/** The script of a Socket.IO session with a push, an acknowledged event and an attachment. Resolves to what its client was given. */
export async function talkBySocketIo(server: MockServer, base: string) {
  const session = { sid: 'a', upgrades: [], pingInterval: 600_000, pingTimeout: 600_000 }
  const expectText = (text: string | RegExp) => server.expect(message()).andExpect(body().string(text))
  server
    .expect(webSocket(`${base}/socket.io/`))
    .andExpect(queryParam('transport', 'websocket'))
    .andRespond(withMessages([`0${JSON.stringify(session)}`]))
  expectText('40').andRespond(withMessages(['40{"sid":"b"}', '42["stock",2]']))
  expectText(/^451-0\["order"/)
  server
    .expect(message())
    .andExpect(body().bytes(new Uint8Array([7])))
    .andRespond(withMessages(['430["placed"]']))
  expectText('41')
  const { origin, pathname } = new URL(base)
  const socket = io(origin, { path: `${pathname}/socket.io`, transports: ['websocket'], forceNew: true })
  const pushed = await new Promise((resolve) => socket.on('stock', resolve))
  const acknowledged = await socket.emitWithAck('order', new Uint8Array([7]))
  socket.disconnect()
  return [pushed, acknowledged]
}

// The package loads ws on first use, from wherever the package manager has put it.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { webSocket, withMessages } from 'expectwire'
import { intercept } from 'expectwire/node'

await intercept(async (server) => {
  server.expect(webSocket('/stock')).andRespond(withMessages(['2 left']))
  const socket = new WebSocket(`${process.env.REAL_ORIGIN.replace('http', 'ws')}/stock`)
  const [{ data }] = await once(socket, 'message')
  assert.equal(data, '2 left')
  socket.close()
})

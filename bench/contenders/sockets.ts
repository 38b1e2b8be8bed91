const URL = 'wss://shop.test/stock'

/** Resolves to a step that sends a message and awaits its reply. */
async function pingPong() {
  const socket = new WebSocket(URL)
  await new Promise((resolve) => socket.addEventListener('open', resolve))
  let onReply: (data: unknown) => void
  socket.addEventListener('message', ({ data }) => onReply(data))
  return async () => {
    const reply = await new Promise((resolve) => {
      onReply = resolve
      socket.send('ping')
    })
    if (reply !== 'pong') throw new Error(`The reply was ${reply}.`)
  }
}

export async function stubbed() {
  const { body, createMockServer, message, webSocket, withMessages } = await import('expectwire')
  const { nodeProcess } = await import('expectwire/node')
  const server = createMockServer()
  await server.bindTo(nodeProcess())
  server.expect(webSocket(URL)).andRespond(withMessages())
  server
    .stub(message(URL))
    .andExpect(body().string('ping'))
    .andRespond(withMessages(['pong']))
  return pingPong()
}

export async function mswLink() {
  const { ws } = await import('msw')
  const { setupServer } = await import('msw/node')
  const handler = ws.link(URL).addEventListener('connection', ({ client }) => {
    client.addEventListener('message', ({ data }) => data === 'ping' && client.send('pong'))
  })
  setupServer(handler).listen({ onUnhandledFrame: 'error' })
  return pingPong()
}

import { createMockServer, message, webSocket, withMessages } from 'expectwire'
import type { MockServerOptions } from 'expectwire'
import { serviceWorker } from 'expectwire/browser'
import { expect, inject, onTestFinished, test } from 'vitest'
import { commands } from 'vitest/browser'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { connector } from '../conformance/socket-app.ts'
import { failureOf, outcomes, sleep } from '../support/outcomes.ts'
import { subscribeByGraphql, talkBySocketIo } from '../support/socket-clients.ts'

async function bound(options?: MockServerOptions) {
  const base = freshBase(inject('realOrigin'))
  const server = createMockServer({ ...options, baseUrl: base })
  onTestFinished(server.close)
  await server.bindTo(serviceWorker())
  return { server, base, connect: connector(base) }
}

test('graphql-ws completes a subscription', async () => {
  const { server, base } = await bound()
  expect(await subscribeByGraphql(server, base)).toEqual([{ left: 2 }, { left: 1 }])
  await server.verify()
})

test('Socket.IO’s client completes a session', async () => {
  const { server, base } = await bound()
  expect(await talkBySocketIo(server, base)).toEqual([2, 'placed'])
  await server.verify()
})

test('a socket that nothing declares passes, and an unmet expectation tells of it', async () => {
  const { server, base, connect } = await bound()
  server.expect(webSocket('/feeed')).andRespond(withMessages())
  const socket = connect('/feed')
  await socket.next()
  socket.send('echo')
  expect(await socket.next()).toBe('echo')
  socket.close()
  expect((await failureOf(server)).message).toMatch(/a WebSocket to ws:\S+\/feed, which nothing declares/)
  await server.close()
  expect(await realHitsUnder(base)).toEqual(['GET /feed'])
})

test('Vite’s and Vitest’s sockets work under airtight, whatever is stubbed', async () => {
  const { server } = await bound({ airtight: true })
  server.stub(webSocket(/./)).andRespond(withMessages(['mocked']).thenClose(4000))
  const ping = connector(location.origin)('/', ['vite-ping'])
  expect(await ping.take(2)).toEqual(['open', 'close 1000'])
  server.reset()
  expect(await commands.readFile('package.json')).toContain('expectwire')
  expect(outcomes(server)).toEqual([])
})

test('a test that awaits the end of its socket after reset() can connect again', async () => {
  const { server, connect } = await bound()
  server.expect(webSocket('/feed')).andRespond(withMessages())
  const socket = connect('/feed')
  await socket.next()
  server.reset()
  expect(await socket.next()).toBe('close 1001')
  server.expect(webSocket('/feed')).andRespond(withMessages())
  await sleep(5)
  expect(await connect('/feed').next()).toBe('open')
})

test.for(['a worker', 'a frame', 'a sandboxed frame'])('the socket of %s is judged', async (place) => {
  const { server, base } = await bound()
  server.expect(webSocket('/feed')).andRespond(withMessages(['hello']))
  const echo = server.expect(message())
  const script = `const socket = new WebSocket('${base}/feed'); socket.onmessage = ({ data }) => socket.send(data)`
  if (place === 'a worker') {
    const worker = new Worker(URL.createObjectURL(new Blob([script], { type: 'text/javascript' })))
    onTestFinished(() => worker.terminate())
  } else {
    const frame = document.createElement('iframe')
    if (place === 'a sandboxed frame') frame.sandbox.add('allow-scripts')
    frame.srcdoc = `<script>${script}</script>`
    document.body.append(frame)
    onTestFinished(() => frame.remove())
  }
  expect((await echo.nextRequest({ timeout: 10_000 })).text()).toBe('hello')
  await server.verify()
})

test('a socket whose class was taken too early is closed, and the report says what to do', async () => {
  const { server, base } = await bound()
  server.expect(webSocket('/feed')).andRespond(withMessages())
  const BrowsersOwn = WebSocket.prototype.constructor as typeof WebSocket
  expect(await connector(base, BrowsersOwn)('/feed').next()).toBe('close 1006')
  expect((await failureOf(server)).message).toContain(
    'took the WebSocket class before expectwire was imported',
  )
})

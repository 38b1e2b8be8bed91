import {
  body,
  createMockServer,
  get,
  header,
  message,
  min,
  mswInstance,
  webSocket,
  withMessages,
  withRealResponse,
  withSuccess,
} from 'expectwire'
import { fromHar, toHar } from 'expectwire/har'
import { ws } from 'msw'
import { setupServer } from 'msw/node'
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest'
import { WebSocket as WsClient } from 'ws'
import { freshBase, realHitsUnder } from '../conformance/case.ts'
import { connector } from '../conformance/socket-app.ts'
import { boundServer } from '../support/loopback.ts'
import { failureOf, outcomes, sleep } from '../support/outcomes.ts'
import { subscribeByGraphql, talkBySocketIo } from '../support/socket-clients.ts'

const newBase = () => freshBase(inject('realOrigin'))

describe.for([
  ['the global WebSocket', undefined],
  ['the ws package', WsClient as never],
] as const)('%s', ([, Socket]) => {
  test('graphql-ws completes a subscription', async () => {
    const server = await boundServer()
    expect(await subscribeByGraphql(server, newBase(), Socket)).toEqual([{ left: 2 }, { left: 1 }])
    await server.verify()
  })

  test('a socket that nothing declares fails as a WebSocket, without airtight too', async () => {
    const base = newBase()
    const server = await boundServer()
    expect(await connector(base, Socket)('/feed').next()).toBe('close 1006')
    expect((await failureOf(server)).message).toMatch(/^WebSocket ws:\S+\/feed matched no expectation/)
    await server.close()
    expect(await realHitsUnder(base)).toEqual([])
  })

  test('messages flow under a fake clock', async () => {
    const server = await boundServer()
    server.expect(webSocket('/feed')).andRespond(withMessages(['a']))
    server.expect(message()).andRespond(withMessages(['b']).thenClose())
    vi.useFakeTimers()
    onTestFinished(() => void vi.useRealTimers())
    const socket = connector(inject('realOrigin'), Socket)('/feed')
    expect(await socket.take(2)).toEqual(['open', 'a'])
    socket.send('x')
    expect(await socket.take(2)).toEqual(['b', 'close 1000'])
    await server.verify()
  })

  test('a test that awaits the end of its socket after reset() can connect again', async () => {
    const server = await boundServer()
    const connect = connector(inject('realOrigin'), Socket)
    server.expect(webSocket('/feed')).andRespond(withMessages())
    const socket = connect('/feed')
    await socket.next()
    server.reset()
    expect(await socket.next()).toBe('close 1001')
    server.expect(webSocket('/feed')).andRespond(withMessages())
    await sleep(5)
    expect(await connect('/feed').next()).toBe('open')
  })
})

test('mswInstance() takes the sockets that are declared, and leaves the rest to MSW', async () => {
  const base = newBase()
  const theirs = ws.link(`${base.replace('http', 'ws')}/theirs`)
  const msw = setupServer(theirs.addEventListener('connection', ({ client }) => client.send('theirs')))
  msw.listen({ onUnhandledFrame: 'error' })
  onTestFinished(() => msw.close())
  const server = createMockServer({ baseUrl: base })
  onTestFinished(server.close)
  await server.bindTo(mswInstance(msw))
  server.expect(webSocket('/ours')).andRespond(withMessages(['ours']))
  server.expect(message()).andExpect(body().string('hi'))
  const connect = connector(base)
  const socket = connect('/ours')
  expect(await socket.take(2)).toEqual(['open', 'ours'])
  socket.send('hi')
  expect(await connect('/theirs').take(2)).toContain('theirs')
  await server.verify()
})

test('withRealResponse() is an error that names the way', async () => {
  const server = await boundServer()
  server.expect(webSocket('/feed')).andRespond(withRealResponse())
  expect(await connector(inject('realOrigin'))('/feed').next()).toBe('close 1006')
  expect((await failureOf(server)).message).toContain('passthrough')
})

test('Socket.IO’s client completes a session', async () => {
  const server = await boundServer()
  expect(await talkBySocketIo(server, newBase())).toEqual([2, 'placed'])
  await server.verify()
})

test('a handshake’s headers can be matched, on its messages too', async () => {
  const server = await boundServer()
  const isSignedIn = header('authorization', 'Bearer t')
  server.expect(webSocket('/feed')).andExpect(isSignedIn).andRespond(withMessages())
  const greeting = server.expect(message()).andExpect(isSignedIn)
  const socket = new WsClient(`${inject('realOrigin')}/feed`, { headers: { authorization: 'Bearer t' } })
  socket.on('open', () => socket.send('hi'))
  expect((await greeting.nextRequest()).text()).toBe('hi')
  await server.verify()
})

test('the journal drops old messages and replies, and keeps the count', async () => {
  const server = await boundServer({ limits: { journalRequests: 3, journalBytes: 100 } })
  server.expect(webSocket('/feed')).andRespond(withMessages())
  server.expect(min(201), message()).andRespond((request) => withMessages([request.text()]))
  const socket = connector(inject('realOrigin'))('/feed')
  await socket.next()
  for (let index = 0; index < 200; index++) socket.send(String(index))
  await socket.take(200)
  expect(server.requests.map((request) => request.text())).toEqual(['197', '198', '199'])
  socket.send('x'.repeat(50))
  await socket.next()
  expect(server.requests.map(({ response }) => response?.messages)).toEqual([['x'.repeat(50)]])
  await server.verify()
})

test('toHar() gives a file whose requests fromHar() replays', async () => {
  const origin = inject('realOrigin')
  const server = await boundServer()
  server.expect(webSocket('/feed')).andRespond(withMessages(['a']))
  server.expect(message())
  server.expect(get('/after')).andRespond(withSuccess('after'))
  const socket = connector(origin)('/feed')
  await socket.take(2)
  socket.send('b')
  await fetch(`${origin}/after`)
  await server.verify()
  const har = JSON.parse(JSON.stringify(toHar(server)))
  expect(har.log.entries.map((entry: any) => entry.response.status)).toEqual([101, 200])

  const replaying = createMockServer()
  fromHar(har)(replaying)
  expect(await (await replaying.fetch(`${origin}/after`)).text()).toBe('after')
  await replaying.verify()
  expect(outcomes(replaying)).toEqual(['matched'])
})

test.for([
  [() => withMessages('text' as never), 'an iterable of messages'],
  [() => withMessages([undefined]), 'text, bytes or a JSON value'],
  [() => withMessages().thenClose(999), '3000 to 4999'],
  [() => withMessages().thenClose(1000, 'é'.repeat(62)), 'at most 123 bytes'],
  [() => withMessages().protocol('a b'), 'protocol()'],
  [() => message(undefined), 'message()'],
] as const)('%s is refused at once', ([declare, words]) => {
  expect(declare).toThrow(words)
})

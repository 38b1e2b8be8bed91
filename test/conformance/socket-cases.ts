import {
  anything,
  body,
  header,
  jsonPath,
  message,
  never,
  post,
  times,
  webSocket,
  withMessages,
  withNetworkError,
  withSuccess,
  withForbidden,
} from 'expectwire'
import { failureKinds, failureOf, outcomes } from '../support/outcomes.ts'
import type { Case } from './case.ts'
import { inApp } from './socket-app.ts'
import { reconnectCases } from './socket-reconnect-cases.ts'

/** What every binding that can carry a WebSocket must do alike. */
export const socketCases: Case[] = [
  {
    name: 'log in, connect, subscribe and order are one ordered scenario',
    async run(context) {
      const { server, expect } = context
      server.expect(post('/login')).andRespond(withSuccess())
      server.expect(webSocket('/stock')).andRespond(withMessages([{ hello: 1 }]))
      server
        .expect(message('/stock'))
        .andExpect(jsonPath('$.watch').value('A-1'))
        .andRespond(withMessages([{ left: 2 }]))
      server.expect(post('/orders')).andRespond(withSuccess())
      server.expect(message()).andExpect(body().string('bye'))
      const heard = await inApp(context, async ({ connect, send }) => {
        await send('/login', { method: 'POST' })
        const socket = connect('/stock')
        const greeting = await socket.take(2)
        socket.send('{"watch":"A-1"}')
        await send('/orders', { method: 'POST' })
        const reply = await socket.next()
        socket.send('bye')
        return [...greeting, reply]
      })
      expect(heard).toEqual(['open', '{"hello":1}', '{"left":2}'])
      await server.verify()
      expect(server.requests.map(({ method, webSocket, status }) => [method, webSocket, status])).toEqual([
        ['POST', undefined, 200],
        ['GET', 'handshake', 101],
        ['MESSAGE', 'message', undefined],
        ['POST', undefined, 200],
        ['MESSAGE', 'message', undefined],
      ])
    },
  },
  {
    name: 'messages and requests of one tick keep their call order',
    async run(context) {
      const { server, expect } = context
      server.expect(webSocket('/feed')).andRespond(withMessages())
      server.stub(message())
      server.stub(post('/note')).andRespond(withSuccess())
      await inApp(context, async ({ connect, send }) => {
        const socket = connect('/feed')
        await socket.next()
        const first = send('/note', { method: 'POST', body: 'a' })
        socket.send('b'.repeat(200_000))
        socket.send('c')
        const second = send('/note', { method: 'POST', body: 'd' })
        socket.send('e')
        await Promise.all([first, second])
      })
      await server.verify()
      expect(server.requests.map((request) => request.text().slice(0, 1)).join('')).toBe('abcde')
    },
  },
  {
    name: 'text and binary go both ways',
    async run(context) {
      const { server, expect } = context
      server
        .expect(webSocket('/feed'))
        .andRespond(withMessages(['é😀', '', new Uint8Array([0, 255]), new Blob(['A']), null]))
      server
        .expect(times(4), message())
        .andRespond((request) => withMessages([request.headers.get('content-type'), request.bytes()]))
      const heard = await inApp(context, async ({ connect }) => {
        const socket = connect('/feed')
        const greeting = await socket.take(6)
        const bytes = new Uint8Array([1, 2, 3])
        socket.send(new Blob([new Uint8Array([9])]))
        socket.send('é')
        socket.send(new Uint8Array([7]).buffer)
        socket.send(bytes.subarray(1))
        return [greeting, await socket.take(8)]
      })
      const binary = 'application/octet-stream'
      expect(heard).toEqual([
        ['open', 'é😀', '', [0, 255], [65], 'null'],
        [binary, [9], 'text/plain', [195, 169], binary, [7], binary, [2, 3]],
      ])
      await server.verify()
    },
  },
  {
    name: 'the subprotocol is the one named, or the first on offer',
    async run(context) {
      const { server, expect } = context
      server
        .expect(webSocket('/feed'))
        .andExpect(header('sec-websocket-protocol', 'v1, v2'))
        .andRespond(withMessages().protocol('v2'), withMessages(), withMessages().protocol('v3'))
      const heard = await inApp(context, async ({ connect }) => {
        const seen = []
        for (let count = 0; count < 3; count++) {
          const socket = connect('/feed', ['v1', 'v2'])
          seen.push([await socket.next(), socket.protocol])
        }
        return seen
      })
      expect(heard).toEqual([
        ['open', 'v2'],
        ['open', 'v1'],
        ['close 1006', ''],
      ])
      expect((await failureOf(server)).message).toContain('subprotocol v3, but the app offered v1, v2')
    },
  },
  {
    name: 'either side closes with a code, and a reconnect is a second call',
    async run(context) {
      const { server, expect } = context
      const feed = server
        .expect(webSocket('/feed'))
        .andRespond(withMessages(['a']).thenClose(4001, 'Restarting'), withMessages())
      const heard = await inApp(context, async ({ connect }) => {
        const first = await connect('/feed').take(3)
        const socket = connect('/feed')
        await socket.next()
        socket.close(4002, 'Done')
        return [...first, await socket.next()]
      })
      expect(heard).toEqual(['open', 'a', 'close 4001 Restarting', 'close 4002 Done'])
      await server.verify()
      expect(await Promise.all(feed.requests.map(async ({ closed }) => closed))).toEqual([
        { code: 4001, reason: 'Restarting', by: 'server' },
        { code: 4002, reason: 'Done', by: 'app' },
      ])
    },
  },
  {
    name: 'an async iterable pushes when it likes, and is stopped when the app closes',
    async run(context) {
      const { server, expect } = context
      const stopped = Promise.withResolvers<void>()
      async function* prices() {
        try {
          yield 'first'
          yield `for ${(await watch.nextRequest()).text()}`
          for (;;) yield 'more'
        } finally {
          stopped.resolve()
        }
      }
      server.expect(webSocket('/feed')).andRespond(withMessages(prices))
      const watch = server.expect(message())
      const heard = await inApp(context, async ({ connect }) => {
        const socket = connect('/feed')
        const greeting = await socket.take(2)
        socket.send('A-1')
        const pushed = await socket.take(250)
        socket.close()
        return [...greeting, pushed[0], pushed[249]]
      })
      expect(heard).toEqual(['open', 'first', 'for A-1', 'more'])
      await stopped.promise
      await server.verify()
    },
  },
  {
    name: 'a status or a network error refuses a handshake, and a network error breaks a connection',
    async run(context) {
      const { server, expect } = context
      server
        .expect(webSocket('/feed'))
        .andRespond(withForbidden(), withNetworkError(), withMessages().delay(5))
      server.expect(message()).andRespond(withMessages(['late']).delay(5), withNetworkError())
      const heard = await inApp(context, async ({ connect }) => {
        const seen = [await connect('/feed').next(), await connect('/feed').next()]
        const socket = connect('/feed')
        seen.push(await socket.next())
        for (const text of ['a', 'b']) {
          socket.send(text)
          seen.push(await socket.next())
        }
        return seen
      })
      expect(heard).toEqual(['close 1006', 'close 1006', 'open', 'late', 'close 1006'])
      await server.verify()
    },
  },
  {
    name: 'a message that fails is reported and closes with 1008, whatever else is stubbed',
    async run(context) {
      const { server, expect } = context
      server.stub(anything()).andRespond(withSuccess())
      server.expect(webSocket('/feed')).andRespond(withMessages())
      server.expect(message('/feed')).andExpect(body().json({ watch: 'A-1' }))
      const heard = await inApp(context, async ({ connect }) => {
        const socket = connect('/feed')
        await socket.next()
        socket.send('{"watch":"B-2"}')
        return socket.next()
      })
      expect(heard).toBe('close 1008')
      const { message: text, report } = await failureOf(server)
      expect(text).toMatch(/WebSocket message ws:\S+\/feed matched no expectation/)
      expect(report.failures[0]!.differences).toEqual([
        { subject: 'body', path: '$.watch', expected: '"A-1"', received: '"B-2"' },
      ])
    },
  },
  {
    name: 'a message that is early, forbidden or too large fails',
    options: { limits: { bodyBytes: 10 } },
    async run(context) {
      const { server, expect } = context
      server.stub(webSocket('/feed')).andRespond(withMessages())
      server.expect(never(), message()).andExpect(body().string('secret'))
      server.expect(post('/login')).andRespond(withSuccess())
      server.expect(message()).andExpect(body().string('early'))
      const heard = await inApp(context, async ({ connect }) => {
        const seen = []
        for (const text of ['early', 'secret', 'éééééé']) {
          const socket = connect('/feed')
          await socket.next()
          socket.send(text)
          seen.push(await socket.next())
        }
        return seen
      })
      expect(heard).toEqual(['close 1008', 'close 1008', 'close 1008'])
      expect((await failureKinds(server)).slice(0, 3)).toEqual(['out-of-order', 'forbidden', 'error'])
      expect((await failureOf(server)).message).toContain('limits.bodyBytes')
    },
  },
  {
    name: 'under airtight, a socket that nothing declares fails as a WebSocket',
    options: { airtight: true },
    async run(context) {
      const { server, expect } = context
      expect(await inApp(context, async ({ connect }) => connect('/feed').next())).toBe('close 1006')
      const { message: text } = await failureOf(server)
      expect(text).toMatch(/WebSocket ws:\S+\/feed matched no expectation/)
      expect(text).toMatch(/server.expect\(webSocket\("ws:\S+\/feed"\)\)/)
    },
  },
  {
    name: 'never() on any message lets no socket pass unseen',
    async run(context) {
      const { server, expect } = context
      server.expect(never(), message())
      expect(await inApp(context, async ({ connect }) => connect('/feed').next())).toBe('close 1006')
      expect(await failureKinds(server)).toEqual(['unexpected'])
    },
  },
  {
    name: 'a socket under passthrough reaches the real server',
    options: { airtight: true, passthrough: [webSocket('/free')] },
    realHits: ['GET /free'],
    async run(context) {
      const { server, expect } = context
      server.expect(never(), message())
      const heard = await inApp(context, async ({ connect }) => {
        const socket = connect('/free', ['v1'])
        await socket.next()
        socket.send(new Uint8Array([1]))
        const echo = await socket.next()
        socket.close(4000)
        return [echo, socket.protocol, await socket.next(), socket.readyState]
      })
      expect(heard).toEqual([[1], 'v1', 'close 4000', 3])
      await server.verify()
      expect(outcomes(server)).toEqual([])
    },
  },
  ...reconnectCases,
]

import { webSocket, withMessages } from 'expectwire'
import { outcomes, sleep } from '../support/outcomes.ts'
import type { Case } from './case.ts'
import { inApp } from './socket-app.ts'

export const reconnectCases: Case[] = [
  {
    name: 'after reset(), an app that reconnects reaches neither the real server nor the next test',
    async run(context) {
      const { server, expect } = context
      server.expect(webSocket('/feed')).andRespond(withMessages())
      await inApp(context, async ({ connect, kept }) => {
        const codes: number[] = []
        kept.gaveUp = new Promise((resolve) => {
          const reconnect = ({ code }: CloseEvent) => {
            const again = () => connect('/feed').addEventListener('close', reconnect)
            if (codes.push(code) === 1) again()
            else if (codes.length < 4) setTimeout(again, 5)
            else resolve(codes)
          }
          kept.socket = connect('/feed')
          kept.socket.addEventListener('close', reconnect)
        })
        await kept.socket.next()
      })
      server.reset()
      server.expect(webSocket('/feed')).andRespond(withMessages(['second test']))
      expect(await inApp(context, async ({ kept }) => kept.gaveUp)).toEqual([1001, 1006, 1006, 1006])
      expect(outcomes(server)).toEqual([])
      expect(await inApp(context, async ({ connect }) => connect('/feed').take(2))).toEqual([
        'open',
        'second test',
      ])
      await server.verify()
    },
  },
  {
    name: 'after close(), an app that reconnects does not reach the real server',
    async run(context) {
      const { server, expect } = context
      const feed = server.expect(webSocket('/feed')).andRespond(withMessages())
      await inApp(context, async ({ connect }) => {
        const socket = connect('/feed')
        socket.addEventListener('close', () => setTimeout(() => connect('/feed'), 5))
        await socket.next()
      })
      await server.close()
      expect(await feed.requests[0]!.closed).toMatchObject({ code: 1001, by: 'server' })
      await sleep(100)
    },
  },
  {
    name: 'after reset(), an app that reconnects from an async loop, and to other URLs, is refused too',
    async run(context) {
      const { server, expect } = context
      server.expect(webSocket('/feed')).andRespond(withMessages())
      await inApp(context, async ({ connect, kept }) => {
        const socket = connect('/feed')
        await socket.next()
        async function keepTrying() {
          const heard = [await socket.next()]
          for (const path of ['/feed', '/spare', '/feed?again']) {
            await new Promise((resolve) => setTimeout(resolve, 5))
            heard.push(await connect(path).next())
          }
          return heard
        }
        kept.gaveUp = keepTrying()
      })
      server.reset()
      server.stub(webSocket('/feed')).andRespond(withMessages())
      const heard = await inApp(context, async ({ kept }) => kept.gaveUp)
      expect(heard).toEqual(['close 1001', 'close 1006', 'close 1006', 'close 1006'])
      expect(outcomes(server)).toEqual([])
    },
  },
]

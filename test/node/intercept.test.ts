import http from 'node:http'
import { text } from 'node:stream/consumers'
import { get, times, VerificationError, withSuccess } from 'expectwire'
import { intercept } from 'expectwire/node'
import { request } from 'undici'
import { afterAll, expect, test } from 'vitest'
import { ignore, sleep } from '../support/outcomes.ts'
import { startRealServer } from '../support/real-server.ts'

const real = await startRealServer()
const url = `${real.origin}/a`
afterAll(() => real.close())

test('50 concurrent calls on one URL never see each other', async () => {
  // Few sockets, so that one call's request travels on a connection that another opened.
  const agent = new http.Agent({ keepAlive: true, maxSockets: 3 })
  const clients = [
    async () => (await fetch(url)).text(),
    () => new Promise((resolve) => http.get(url, { agent }, (response) => resolve(text(response)))),
    async () => (await request(url)).body.text(),
  ]
  const calls = Array.from({ length: 50 }, (_, id) =>
    intercept({ order: 'strict' }, async (server) => {
      server.expect(times(3), get(url)).andRespond(withSuccess(`${id}`).delay(id % 3))
      const replies = []
      for (const client of clients) replies.push(await sleep(id % 5).then(client))
      return replies
    }),
  )
  expect(await Promise.all(calls)).toEqual(calls.map((_, id) => Array(3).fill(`${id}`)))
  expect(real.hits).toEqual([])
})

test('a timer left by one call takes none of the next one’s', async () => {
  const next = Promise.withResolvers<void>()
  let leftover: Promise<unknown> | undefined
  await intercept(() => {
    leftover = next.promise.then(() => sleep(1)).then(() => fetch(url))
  })
  await intercept(async (server) => {
    server.expect(get(url)).andRespond(withSuccess('mine'))
    next.resolve()
    await expect(leftover).rejects.toThrow('was closed')
    expect(await (await fetch(url)).text()).toBe('mine')
  })
  expect(real.hits).toEqual([])
})

test('it verifies, from the caller’s line', async () => {
  const error = await intercept(() => fetch(url).catch(ignore)).catch((failure) => failure)
  expect(error).toBeInstanceOf(VerificationError)
  expect(error.stack.slice(error.message.length).match(/at .*/)[0]).toContain('intercept.test.ts')
})

test('the callback’s error is never hidden, and a swallowed request becomes its cause', async () => {
  const own = new Error('own failure')
  const run = intercept(async () => {
    await fetch(url).catch(ignore)
    throw own
  })
  await expect(run).rejects.toBe(own)
  expect(own.cause).toBeInstanceOf(VerificationError)
})

test('code outside the callback is left alone', async () => {
  const outside = Promise.withResolvers<void>()
  const running = intercept(() => outside.promise)
  await sleep(1)
  expect((await (await fetch(`${real.origin}/outside`)).json()).real).toBe(true)
  outside.resolve()
  await running
})

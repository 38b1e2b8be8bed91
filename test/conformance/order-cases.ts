import {
  between,
  body,
  get,
  never,
  post,
  put,
  bearerAuth,
  times,
  withNoContent,
  withSuccess,
} from 'expectwire'
import { failureKinds, outcomes } from '../support/outcomes.ts'
import type { Case } from './case.ts'

export const orderCases: Case[] = [
  {
    name: 'a swallowed failure fails verification, with no expectation declared',
    async run({ server, client, expect }) {
      expect(
        await client((fetch, base) =>
          fetch(`${base}/x`).then(
            () => 'answered',
            () => 'failed',
          ),
        ),
      ).toBe('failed')
      expect(await failureKinds(server)).toEqual(['unexpected'])
    },
  },
  {
    name: 'verification sees a request that nobody awaited',
    async run({ server, client, expect }) {
      await client(
        async (fetch, base) => void fetch(`${base}/x`, { method: 'POST', body: 'late' }).catch(() => {}),
      )
      expect(await failureKinds(server)).toEqual(['unexpected'])
    },
  },
  {
    name: 'of three calls at once, one takes the only call',
    async run({ server, client, expect }) {
      server.expect(get('/a')).andRespond(withSuccess('one'))
      server.stub(get('/a')).andRespond(withSuccess('a stub rescues nothing'))
      const results = await client((fetch, base) =>
        Promise.all(
          [1, 2, 3].map(() =>
            fetch(`${base}/a`).then(
              (r) => r.text(),
              () => 'failed',
            ),
          ),
        ),
      )
      expect(results).toEqual(['one', 'failed', 'failed'])
      expect(await failureKinds(server)).toEqual(['exhausted', 'exhausted'])
    },
  },
  {
    name: 'counts: a sequence, an optional call, a forbidden call and a missing call',
    options: { order: 'unordered' },
    async run({ server, client, expect }) {
      server.expect(times(3), get('/a')).andRespond(withSuccess('1'), withSuccess('2'))
      server.expect(between(0, 1), get('/optional')).andRespond(withSuccess())
      server.expect(never(), get('/forbidden'))
      server.expect(get('/missing')).andRespond(withSuccess())
      const texts = await client(async (fetch, base) => {
        const found = []
        for (const path of ['a', 'a', 'a', 'forbidden'])
          found.push(
            await fetch(`${base}/${path}`).then(
              (r) => r.text(),
              () => 'failed',
            ),
          )
        return found
      })
      expect(texts).toEqual(['1', '2', '2', 'failed'])
      expect(await failureKinds(server)).toEqual(['forbidden', 'unmet'])
    },
  },
  ...(['ordered', 'strict', 'unordered'] as const).map((order): Case => ({
    name: `${order}: begin, write twice, commit, against commit, begin, write, commit`,
    options: { order },
    async run({ server, client, expect }) {
      server.expect(post('/begin')).andRespond(withNoContent())
      server.expect(times(2), post('/write')).andRespond(withNoContent())
      server.expect(post('/commit')).andRespond(withNoContent())
      await client(async (fetch, base) => {
        for (const step of ['commit', 'begin', 'write', 'commit'])
          await fetch(`${base}/${step}`, { method: 'POST' }).catch(() => {})
      })
      expect(outcomes(server)).toEqual(
        {
          ordered: ['out-of-order', 'matched', 'matched', 'matched'],
          strict: ['out-of-order', 'matched', 'matched', 'out-of-order'],
          unordered: ['matched', 'matched', 'matched', 'exhausted'],
        }[order],
      )
    },
  })),
  {
    name: 'inAnyOrder shares one place',
    async run({ server, client, expect }) {
      server.inAnyOrder(() => {
        server.expect(get('/a')).andRespond(withNoContent())
        server.expect(get('/b')).andRespond(withNoContent())
      })
      server.expect(get('/c')).andRespond(withNoContent())
      await client(async (fetch, base) => {
        for (const path of ['b', 'c', 'a', 'c']) await fetch(`${base}/${path}`).catch(() => {})
      })
      expect(outcomes(server)).toEqual(['matched', 'out-of-order', 'matched', 'matched'])
    },
  },
  {
    name: 'Promise.all([POST, GET, GET]) keeps call order, 200 times of 200',
    options: { order: 'strict' },
    async run({ server, client, expect }) {
      for (let round = 0; round < 200; round++) {
        server.expect(post('/a')).andRespond(withNoContent())
        server.expect(get('/b')).andRespond(withNoContent())
        server.expect(get('/c')).andRespond(withNoContent())
      }
      await client(async (fetch, base) => {
        for (let round = 0; round < 200; round++) {
          await Promise.all([
            fetch(`${base}/a`, { method: 'POST', body: 'x'.repeat(20_000) }),
            fetch(`${base}/b`),
            fetch(`${base}/c`),
          ])
        }
      })
      await server.verify()
      expect(server.requests).toHaveLength(600)
    },
  },
  {
    name: 'calls to one URL keep their order, whatever their sizes',
    async run({ server, client, expect }) {
      server
        .expect(post('/a'))
        .andExpect(body().string(/^large/))
        .andRespond(withSuccess('first'))
      server.expect(post('/a')).andExpect(body().string('small')).andRespond(withSuccess('second'))
      const texts = await client((fetch, base) =>
        Promise.all(
          [new Blob(['large'.repeat(600_000)]), 'small'].map(async (body) =>
            (await fetch(`${base}/a`, { method: 'POST', body })).text(),
          ),
        ),
      )
      expect(texts).toEqual(['first', 'second'])
      expect(
        server.requests
          .flatMap(({ headers }) => [...headers.keys()])
          .filter((name) => name.includes('expectwire')),
      ).toEqual([])
    },
  },
  {
    name: 'a cross-origin PUT with Authorization counts once, with no preflight',
    async run({ server, client, expect }) {
      server
        .expect(put('/a'))
        .andExpect(bearerAuth('abc'))
        .andRespond(withSuccess('done').header('x-version', '7'))
      const seen = await client(async (fetch, base) => {
        const response = await fetch(`${base}/a`, {
          method: 'PUT',
          headers: { authorization: 'Bearer abc' },
          body: '1',
        })
        return [await response.text(), response.headers.get('x-version')]
      })
      expect(seen).toEqual(['done', '7'])
      expect(outcomes(server)).toEqual(['matched'])
    },
  },
]

import {
  body,
  cookie,
  get,
  headerDoesNotExist,
  post,
  withException,
  withHang,
  withNetworkError,
  withRealResponse,
  withRedirect,
  withSuccess,
} from 'expectwire'
import { failureKinds, failureOf, outcomes } from '../support/outcomes.ts'
import type { Case } from './case.ts'

export const transportCases: Case[] = [
  {
    name: 'each hop of a redirect counts once',
    async run({ server, base, client, expect }) {
      server.expect(post('/old')).andRespond(withRedirect('kept', 307))
      server
        .expect(post('/kept'))
        .andExpect(body().string('payload'))
        .andRespond(withRedirect(`${base}/new`))
      server.expect(get('/new')).andExpect(body().isEmpty()).andRespond(withSuccess('here'))
      const seen = await client(async (fetch, base) => {
        const response = await fetch(`${base}/old`, { method: 'POST', body: 'payload' })
        return [await response.text(), response.redirected, response.url]
      })
      expect(seen).toEqual(['here', true, `${base}/new`])
      await server.verify()
    },
  },
  {
    name: 'a redirect that is not followed leaves its target unmet',
    async run({ server, client, expect }) {
      server.expect(get('/old')).andRespond(withRedirect('new'))
      server.expect(get('/new')).andRespond(withSuccess())
      await client(async (fetch, base) => void (await fetch(`${base}/old`, { redirect: 'manual' })))
      expect(
        (await failureOf(server)).report.failures.map(({ kind, expectation }) => [kind, expectation?.title]),
      ).toEqual([['unmet', 'GET /new']])
    },
  },
  {
    name: 'an unexpected hop fails, and does not escape',
    async run({ server, client, expect }) {
      server.expect(get('/old')).andRespond(withRedirect('elsewhere'))
      expect(
        await client((fetch, base) =>
          fetch(`${base}/old`).then(
            () => 'answered',
            () => 'failed',
          ),
        ),
      ).toBe('failed')
      expect(outcomes(server)).toEqual(['matched', 'unexpected'])
    },
  },
  {
    name: 'mocked cookies come back, and are gone after a reset',
    async run({ server, client, expect }) {
      server
        .expect(post('/login'))
        .andRespond(withSuccess().cookie('session', 'abc', { httpOnly: true }).cookie('theme', 'dark'))
      server
        .expect(get('/me'))
        .andExpect(cookie('session', 'abc'))
        .andExpect(cookie('theme', 'dark'))
        .andRespond(withSuccess())
      await client(async (fetch, base) => {
        const login = await fetch(`${base}/login`, { method: 'POST', credentials: 'include' })
        // A browser hides these and sends them by itself. In Node that is the app's job.
        const cookie = login.headers
          .getSetCookie()
          .map((line) => line.split(';')[0])
          .join('; ')
        await fetch(`${base}/me`, { credentials: 'include', headers: cookie ? { cookie } : {} })
      })
      await server.verify()
      server.reset()
      server.expect(get('/me')).andExpect(headerDoesNotExist('cookie')).andRespond(withSuccess('signed out'))
      expect(
        await client(async (fetch, base) => (await fetch(`${base}/me`, { credentials: 'include' })).text()),
      ).toBe('signed out')
    },
  },
  {
    name: 'a call that the client gives up on counts',
    async run({ server, client, expect }) {
      server.expect(get('/slow')).andRespond(withSuccess().delay(60_000))
      server.expect(get('/at-once')).andRespond(withHang())
      const names = await client(async (fetch, base) => {
        const slow = await fetch(`${base}/slow`, { signal: AbortSignal.timeout(100) }).catch(
          (error) => error.name,
        )
        const controller = new AbortController()
        const atOnce = fetch(`${base}/at-once`, { signal: controller.signal }).catch((error) => error.name)
        controller.abort()
        return [
          slow,
          await atOnce,
          await fetch(`${base}/never-sent`, { signal: controller.signal }).catch((error) => error.name),
        ]
      })
      expect(names).toEqual(['TimeoutError', 'AbortError', 'AbortError'])
      await server.verify()
      expect(outcomes(server)).toEqual(['matched', 'matched'])
    },
  },
  {
    name: 'delayed and held responses wait, and hold up no other',
    async run({ server, client, expect }) {
      const gate = Promise.withResolvers<void>()
      server.expect(get('/held')).andRespond(withSuccess('held').after(gate.promise).delay(30))
      server.expect(get('/quick')).andRespond(withSuccess('quick'))
      server.expect(get('/release')).andRespond(() => {
        gate.resolve()
        return withSuccess()
      })
      const order = await client(async (fetch, base) => {
        const seen: string[] = []
        const load = async (path: string) => void seen.push(await (await fetch(`${base}/${path}`)).text())
        const held = load('held')
        await load('quick')
        await Promise.all([fetch(`${base}/release`), held])
        return seen
      })
      expect(order).toEqual(['quick', 'held'])
    },
  },
  {
    name: 'a reset fails a request that is held',
    async run({ server, client, expect }) {
      server.expect(get('/held')).andRespond(withHang())
      const result = client((fetch, base) =>
        fetch(`${base}/held`).then(
          () => 'answered',
          (error) => error.name,
        ),
      )
      await server.verify({ timeout: 5000 })
      server.reset()
      expect(await result).toBe('TypeError')
      expect(server.requests).toEqual([])
    },
  },
  {
    name: 'faults reach the client as errors, and only the broken response fails verification',
    async run({ server, client, expect }) {
      server
        .expect(get('/a'))
        .andRespond(withNetworkError(), withException(new Error('reset by peer')), () => {
          throw new Error('broken mock')
        })
      const results = await client(async (fetch, base) => {
        const attempt = () =>
          fetch(`${base}/a`).then(
            ({ status }) => status,
            () => 'failed',
          )
        return [await attempt(), await attempt(), await attempt()]
      })
      expect(results).toEqual(['failed', 'failed', 'failed'])
      expect(await failureKinds(server)).toEqual(['error'])
    },
  },
  {
    name: 'real responses mix with mocked ones, gzip included',
    realHits: ['POST /gzip', 'GET /plain'],
    async run({ server, client, expect }) {
      server.expect(post('/gzip')).andExpect(body().string('hello')).andRespond(withRealResponse())
      server.expect(get('/mocked')).andRespond(withSuccess({ real: false }))
      server.expect(get('/plain')).andRespond(withRealResponse())
      const seen = await client(async (fetch, base) => {
        const replies = [
          await fetch(`${base}/gzip`, { method: 'POST', body: 'hello' }),
          await fetch(`${base}/mocked`),
          await fetch(`${base}/plain`),
        ]
        return Promise.all(replies.map((response) => response.json()))
      })
      expect(seen).toMatchObject([{ real: true, body: 'hello' }, { real: false }, { real: true }])
      await server.verify()
      expect(server.requests.map(({ status }) => status)).toEqual([200, 200, 200])
    },
  },
  {
    name: 'passthrough reaches the real server unjudged, by URL or by body',
    options: { passthrough: [post('/free'), body().string('let me by')] },
    realHits: ['POST /free', 'POST /other'],
    async run({ server, client, expect }) {
      const bodies = await client(async (fetch, base) => {
        const send = async (path: string, body: string) =>
          (await (await fetch(`${base}/${path}`, { method: 'POST', body })).json()).body
        return [await send('free', 'one'), await send('other', 'let me by')]
      })
      expect(bodies).toEqual(['one', 'let me by'])
      await server.verify()
      expect(server.requests).toEqual([])
    },
  },
  {
    name: 'calls to one URL that pass through together carry nothing of ours',
    options: { passthrough: [post('/free')] },
    realHits: ['POST /free', 'POST /free'],
    async run({ client, expect }) {
      const echoes = await client((fetch, base) =>
        Promise.all(
          ['one', 'two'].map(async (body) => (await fetch(`${base}/free`, { method: 'POST', body })).json()),
        ),
      )
      expect(echoes.map((echo) => echo.body)).toEqual(['one', 'two'])
      expect(JSON.stringify(echoes)).not.toContain('expectwire')
    },
  },
  {
    name: 'a page’s cookie that is not Latin-1 does not keep a request from being judged',
    async run({ server, client, expect }) {
      server.expect(get('/a')).andRespond(withSuccess('answered'))
      const text = await client(async (fetch, base) => {
        const page = globalThis.document ?? {}
        page.cookie = 'drink=☕; Path=/'
        return fetch(`${base}/a`, { credentials: 'include' })
          .then((response) => response.text())
          .finally(() => {
            page.cookie = 'drink=; Path=/; Max-Age=0'
          })
      })
      expect(text).toBe('answered')
    },
  },
]

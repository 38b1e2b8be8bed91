import {
  bearerAuth,
  createMockServer,
  explore,
  ExplorationError,
  get,
  header,
  post,
  put,
  withBadRequest,
  withNetworkError,
  withServiceUnavailable,
  withSuccess,
  withUnauthorized,
} from 'expectwire'
import { describe, expect, test } from 'vitest'
import * as apps from '../gallery/apps.ts'

const faults = [withNetworkError(), withServiceUnavailable()]

/** Each has an ordinary test, the options to explore it with, and what the faulty form's failure says. */
const GALLERY = {
  'a stale search': {
    says: 'GET /search?q=a    overtaken',
    async run(server, isRepaired) {
      server.expect(get('/search?q=a')).andRespond(withSuccess(['ant', 'abbey']))
      server.expect(get('/search?q=ab')).andRespond(withSuccess(['abbey']))
      const box = apps.searchBox(server.fetch, isRepaired)
      await Promise.all([box.type('a'), box.type('ab')])
      expect(box.results).toEqual(['abbey'])
    },
  },
  'a double token refresh': {
    says: 'POST http://localhost/refresh',
    async run(server, isRepaired) {
      server.stub(get('/me/*')).andRespond(withUnauthorized())
      server.stub(get('/me/*')).andExpect(bearerAuth('new')).andRespond(withSuccess({}))
      server.expect(post('/refresh')).andRespond(withSuccess({ token: 'new' }))
      const load = apps.apiClient(server.fetch, isRepaired)
      await Promise.all([load('/me/cart'), load('/me/orders')])
    },
  },
  'an optimistic update rolled back too late': {
    says: "expected 'Untitled' to be 'Plans'",
    async run(server, isRepaired) {
      server.expect(put('/title?to=x')).andRespond(withBadRequest())
      server.expect(put('/title?to=Plans')).andRespond(withSuccess())
      const editor = apps.titleEditor(server.fetch, isRepaired)
      await Promise.all([editor.rename('x'), editor.rename('Plans')])
      expect(editor.title).toBe('Plans')
    },
  },
  'a lost update': {
    says: 'GET /name    overtaken',
    async run(server, isRepaired) {
      server.expect(get('/name')).andRespond(withSuccess({ name: 'Ada' }))
      server.expect(get('/avatar')).andRespond(withSuccess({ avatar: 'a.png' }))
      const store = apps.profileStore(server.fetch, isRepaired)
      await Promise.all([store.loadName(), store.loadAvatar()])
      expect(store.profile).toEqual({ name: 'Ada', avatar: 'a.png' })
    },
  },
  'prices shown before their currency has come': {
    says: "[ '5 undefined' ]",
    async run(server, isRepaired) {
      server.expect(get('/settings')).andRespond(withSuccess({ currency: 'EUR' }))
      server.expect(get('/prices')).andRespond(withSuccess([5]))
      const shown = await apps.priceList(server.fetch, isRepaired)
      expect(shown).toEqual(['5 EUR'])
    },
  },
  'a spinner left on after an error': {
    says: 'when GET /orders gets no response',
    options: { faults },
    async run(server, isRepaired) {
      server.expect(get('/orders')).andRespond(withSuccess([]))
      const page = apps.ordersPage(server.fetch, isRepaired)
      await page.open()
      expect(page.isLoading).toBe(false)
    },
  },
  'a retry without its idempotency key': {
    says: 'idempotency-key',
    options: { faults },
    async run(server, isRepaired) {
      server.expect(post('/payments')).andExpect(header('idempotency-key')).andRespond(withSuccess({}))
      await apps.pay(server.fetch, isRepaired)
    },
  },
  'a failure that nothing catches': {
    says: 'Nothing handled this error',
    options: { faults },
    async run(server, isRepaired, fault) {
      server.expect(post('/track')).andRespond(withSuccess({}))
      server.expect(post('/checkout')).andRespond(withSuccess({ id: 1 }))
      const order = await apps.checkout(server.fetch, isRepaired).catch(() => undefined)
      expect(order).toEqual(fault?.url.endsWith('/checkout') ? undefined : { id: 1 })
    },
  },
}

describe.for(Object.entries(GALLERY))('%s', ([, app]) => {
  const { options, says } = app
  const run = app.run.bind(app)
  test.for(['faulty', 'repaired'])('passes an ordinary test when %s', async (form) => {
    const server = createMockServer()
    await run(server, form === 'repaired')
    await expect(server.verify()).resolves.toBeUndefined()
  })

  const exploring = (isRepaired, more = {}) => {
    const server = createMockServer()
    return explore(server, ({ fault }) => run(server, isRepaired, fault), { ...options, ...more })
  }

  test('is found by explore(), and again by its replay', async () => {
    const error = await exploring(false).catch((thrown) => thrown)
    expect(error).toBeInstanceOf(ExplorationError)
    expect(error.message).toContain(says)
    const again = await exploring(false, { replay: error.replay }).catch((thrown) => thrown)
    expect([again.runs, again.replay, again.cause.name]).toEqual([1, error.replay, error.cause.name])
  })

  test('passes explore() once repaired', async () => {
    const { runs, isComplete } = await exploring(true)
    expect(isComplete).toBe(true)
    expect(runs).toBeGreaterThan(1)
  })
})

import { get, withSuccess } from 'expectwire'
import { toHar } from 'expectwire/har'
import { useMockServer } from 'expectwire/hooks'
import * as vitest from 'vitest'
import { describe, expect, inject, test } from 'vitest'

const url = `${inject('realOrigin')}/cart`
const load = async (fetcher = fetch) => (await fetcher(url)).text()

describe('in a suite', () => {
  const server = useMockServer({ order: 'unordered' }, vitest)
  const keptFetch = server.fetch

  test.for(['first', 'second'])('the %s test starts afresh', async (name) => {
    expect(server.requests).toEqual([])
    server.expect(get(url)).andRespond(withSuccess(name), withSuccess('kept'))
    expect([await load(), await load(keptFetch)]).toEqual([name, 'kept'])
    expect(toHar(server).log.entries).toHaveLength(2)
  })
})

test('outside that suite nothing is bound', async () => {
  expect(await load()).toContain('"real":true')
})

/** Hooks that the test calls itself, as a runner that tells its hooks nothing would. */
function byHand() {
  const hooks = {} as Record<'before' | 'after' | 'last', () => Promise<void>>
  const server = useMockServer(
    {},
    {
      beforeEach: (before) => Object.assign(hooks, { before }),
      afterEach: (after) => Object.assign(hooks, { after }),
      afterAll: (last) => vitest.onTestFinished(last),
    },
  )
  return { server, ...hooks }
}

test('a swallowed request fails its own test and not the next', async () => {
  const { before, after } = byHand()
  await before()
  await load().catch(() => {})
  await expect(after()).rejects.toThrow('matched no expectation')
  await before()
  await expect(after()).resolves.toBeUndefined()
})

test('a test that overlaps another is refused, and leaves it alone', async () => {
  const { server, before, after } = byHand()
  await before()
  server.expect(get(url))
  await expect(before()).rejects.toThrow('intercept()')
  await after()
  await expect(after()).rejects.toThrow('unmet')
})

test('what is declared outside a test is refused, not lost', async () => {
  const { server } = byHand()
  expect(() => server.stub(get(url))).toThrow('Cannot call stub() outside a test')
  await expect(server.fetch(url)).rejects.toThrow('outside a test')
})

test('wrong arguments are refused at the call', () => {
  expect(() => useMockServer()).toThrow('found no global beforeEach and afterEach')
  expect(() => useMockServer({}, import('vitest'))).toThrow('needs beforeEach and afterEach, but got Promise')
  expect(() => useMockServer({ airtigt: true }, vitest)).toThrow('airtigt')
})

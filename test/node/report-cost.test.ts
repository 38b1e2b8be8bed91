import { createMockServer, get, requestTo, withSuccess } from 'expectwire'
import { expect, test } from 'vitest'
import { failureOf, ignore } from '../support/outcomes.ts'
import { messageInSmallHeap } from '../support/small-heap.ts'

const ok = withSuccess()

test.for([
  ['a string', `body().json({ a: 'x' })`, `'{"a":"' + fill('a b\\\\n', 10) + '"}'`, 'characters)'],
  ['a secret', `body().string('x')`, `'{"token":"' + fill('ab\\\\"', 10) + '"}'`, '***'],
] as const)(
  '%s of 10 MiB gives a short message in a heap of 1 GiB',
  { timeout: 120_000 },
  async ([, matcher, text, shown]) => {
    expect(await messageInSmallHeap(1, matcher, text)).toContain(shown)
  },
)

/** How often the engine and the reports look at any expectation's URL. */
async function looksFor(size: number) {
  let looks = 0
  const server = createMockServer()
  for (let id = 0; id < size; id++) {
    const check = requestTo(`/items/${id}`) as any
    const { target } = check
    Object.defineProperty(check, 'target', {
      get() {
        looks++
        return target
      },
    })
    server.expect(check).andRespond(ok)
  }
  for (let id = 0; id < size; id++) await server.fetch(`/item/${id}`).catch(ignore)
  await failureOf(server)
  return looks
}

test('ten times the failures and expectations take at most twelve times the steps', async () => {
  expect((await looksFor(600)) / (await looksFor(60))).toBeLessThanOrEqual(12)
})

test('a late failure among many expectations still finds its closest', async () => {
  const server = createMockServer()
  for (let id = 0; id < 100; id++) server.expect(get(`/items/${id}`)).andRespond(ok)
  const ids = Array.from({ length: 100 }, (_, index) => (index * 37) % 100)
  for (const id of ids) await server.fetch(`/item/${id}`).catch(ignore)
  const { failures } = (await failureOf(server)).report
  expect(failures.slice(0, 100).map(({ expectation }) => expectation?.number)).toEqual(
    ids.map((id) => id + 1),
  )
})

test("a request's own error has long lists whole, as they were when it failed", async () => {
  const server = createMockServer({ baseUrl: 'https://shop.test' })
  for (let id = 0; id < 60; id++) server.expect(get(`/items/${id}`)).andRespond(ok)
  for (let id = 0; id < 30; id++) await server.fetch(`/items/${id}`)
  const { message, report } = await server.fetch('/item/30').catch((error) => error)
  for (let id = 30; id < 60; id++) await server.fetch(`/items/${id}`)
  server.expect(get('/later'))
  const copy = structuredClone(report)
  expect(copy.expectations.map(({ calls }: any) => calls)).toEqual([
    ...Array(30).fill(1),
    ...Array(30).fill(0),
  ])
  expect(copy.requests).toHaveLength(31)
  expect(message.replace(/:\d+:\d+/g, ':L:C')).toMatchSnapshot()
})

test("a request's own error counts no removed expectation among those that it leaves out", async () => {
  const server = createMockServer()
  const all = Array.from({ length: 40 }, (_, id) => server.expect(get(`/items/${id}`)).andRespond(ok))
  all[10]!.remove()
  const { message } = await server.fetch('/item/0').catch((error) => error)
  expect(message).toMatch(/ 2\. unmet.*\n +… 35 more\n +39\. unmet/)
})

import { between, body, createMockServer, post, withSuccess } from 'expectwire'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ignore, outcomes } from '../support/outcomes.ts'

const PATTERNS = {
  '/a': ['/a'],
  '/b': ['/b'],
  '/c/d': ['/c/d'],
  '/{x}': ['/a', '/b'],
  '/*': ['/a', '/b', '/c/d'],
}
const pattern = fc.constantFrom(...(Object.keys(PATTERNS) as Array<keyof typeof PATTERNS>))
const expectation = fc.record({
  pattern,
  min: fc.nat(2),
  extra: fc.nat(2),
  wants: fc.constantFrom(undefined, 'x'),
  isAsync: fc.boolean(),
})
const scenario = fc.record({
  order: fc.constantFrom('ordered', 'strict', 'unordered'),
  groups: fc.array(fc.array(expectation, { minLength: 1, maxLength: 3 }), { maxLength: 4 }),
  stub: fc.option(pattern),
  requests: fc.array(
    fc.record({
      path: fc.constantFrom('/a', '/b', '/c/d'),
      text: fc.constantFrom('x', 'y'),
      kind: fc.constantFrom('text', 'blob', 'stream'),
    }),
    { maxLength: 12 },
  ),
  isConcurrent: fc.boolean(),
})
type Scenario = typeof scenario extends fc.Arbitrary<infer Value> ? Value : never

/** The documented rule, with no index, frontier or queue. */
function model({ order, groups, stub, requests }: Scenario) {
  const all = groups.flatMap((group, place) =>
    group.map((item) => ({ ...item, place, max: item.min + item.extra, calls: 0 })),
  )
  type Item = (typeof all)[number]
  const needed = (item: Item) => ({ ordered: Math.min(item.min, 1), strict: item.min, unordered: 0 })[order]
  const isOpen = (item: Item) =>
    all.every((other) => other.place >= item.place || other.calls >= needed(other))
  const results = requests.map(({ path, text }) => {
    const matching = all.filter(
      (item) => PATTERNS[item.pattern].includes(path) && (item.wants ?? text) === text,
    )
    const taker = matching.find((item) => item.max === 0 || (item.calls < item.max && isOpen(item)))
    if (taker?.max === 0) return 'forbidden'
    if (taker) {
      taker.calls++
      return all.indexOf(taker)
    }
    if (matching.length > 0)
      return matching.some((item) => item.calls < item.max) ? 'out-of-order' : 'exhausted'
    return stub && PATTERNS[stub].includes(path) ? 'stubbed' : 'unexpected'
  })
  const passes =
    results.every((result) => typeof result === 'number' || result === 'stubbed') &&
    all.every((item) => item.calls >= item.min)
  return { results, passes }
}

async function actual({ order, groups, stub, requests, isConcurrent }: Scenario) {
  const server = createMockServer({ order })
  let declared = 0
  for (const group of groups) {
    const declare = () => {
      for (const { pattern, min, extra, wants, isAsync } of group) {
        const chain = server
          .expect(between(min, min + extra), post(pattern))
          .andRespond(withSuccess(declared++))
        if (wants)
          chain.andExpect(isAsync ? async (request) => request.text() === wants : body().string(wants))
      }
    }
    if (group.length > 1) server.inAnyOrder(declare)
    else declare()
  }
  if (stub) server.stub(post(stub)).andRespond(withSuccess('"stubbed"'))

  const replies = []
  for (const { path, text, kind } of requests) {
    const blob = new Blob([text])
    const body = { text, blob }[kind] ?? blob.stream()
    const reply = server
      .fetch(path, { method: 'POST', body, duplex: 'half' } as RequestInit)
      .then((response) => response.json(), ignore)
    replies.push(isConcurrent ? reply : Promise.resolve(await reply))
  }
  const passes = await server.verify().then(
    () => true,
    () => false,
  )
  return {
    results: (await Promise.all(replies)).map((reply, index) => reply ?? outcomes(server)[index]),
    passes,
  }
}

test('order and counts agree with an independent model', async () => {
  const seen = new Set()
  const property = fc.asyncProperty(scenario, async (value) => {
    const expected = model(value)
    for (const result of [...expected.results, expected.passes])
      seen.add(typeof result === 'number' ? 'matched' : result)
    expect(await actual(value)).toEqual(expected)
  })
  await fc.assert(property, { seed: 20_261_221, numRuns: 1500 })
  expect(seen).toEqual(
    new Set(['matched', 'stubbed', 'forbidden', 'out-of-order', 'exhausted', 'unexpected', true, false]),
  )
})

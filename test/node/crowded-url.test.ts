import {
  allOf,
  anyOf,
  body,
  containing,
  createMockServer,
  graphql,
  header,
  jsonPath,
  never,
  not,
  post,
  queryParam,
  unordered,
  withSuccess,
} from 'expectwire'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { failureKinds, ignore } from '../support/outcomes.ts'

const MATCHERS = [
  (id) => header('x-id', id),
  (id) => header('x-id', id, 0),
  (id) => queryParam('id', id),
  (id) => queryParam('id', unordered([id, 0])),
  (id) => body().string(`id=${id}`),
  (id) => body().formContains({ id }),
  (id) => body().json({ id }),
  (id) => body().jsonContains({ id: BigInt(id) }),
  (id) => body().json([{ id: String(id) }]),
  (id) => body().json({ id: containing([id]) }),
  (id) => jsonPath('$.id').value(id),
  (id) => jsonPath('$..id').value([id]),
  (id) => graphql(`Op${id % 2}`, { id }),
  (id) => not(header('x-id', id)),
  (id) => anyOf(queryParam('id', id), header('x-id', id)),
]

const BODIES = [
  (id) => `id=${id}`,
  (id) => `id=0&id=${id}`,
  (id) => `{"id":${id}.0}`,
  (id) => `{"id":[0,${id}]}`,
  (id) => `[{"id":"${id}"}]`,
  (id) => `{"id":${id}`,
  (id) => JSON.stringify({ query: `query Op${id % 2} { a }`, variables: { id } }),
]

const anId = fc.nat(12)
const listOfIds = fc.constantFrom(
  (id) => [id],
  (id) => [id, 0],
  (id) => [0, id],
)
const aRequest = fc.tuple(anId, listOfIds, fc.constantFrom(...BODIES)).map(([id, listOf, bodyOf]) => [
  `/a?${listOf(id)
    .map((each) => `id=${each}`)
    .join('&')}`,
  { method: 'POST', headers: { 'x-id': listOf(id).join(', ') }, body: bodyOf(id) },
])

test('among many on one URL, a request goes to the earliest that would take it alone', async () => {
  const kinds = fc.uniqueArray(fc.constantFrom(...MATCHERS), { minLength: 1, maxLength: 3 })
  const crowd = kinds.chain((few) =>
    fc.array(fc.tuple(fc.constantFrom(...few), anId), { minLength: 70, maxLength: 70 }),
  )
  let taken = 0
  const property = fc.asyncProperty(crowd, fc.array(aRequest, { minLength: 6 }), async (rows, requests) => {
    const matchers = rows.map(([matcherFor, id]) => allOf(post('/a'), matcherFor(id)))
    const server = createMockServer({ order: 'unordered' })
    const alone = matchers.map((matcher) => {
      const own = createMockServer()
      own.stub(() => true).andRespond(withSuccess('no'))
      own.stub(matcher).andRespond(withSuccess('yes'))
      return own
    })
    const open = new Set<number>()
    const declare = (from, to) => {
      for (let index = from; index < to; index++) {
        server.expect(matchers[index]).andRespond(withSuccess(String(index)))
        open.add(index)
      }
    }
    const answer = (to, [url, init]) => to.fetch(url, init).then((response) => response.text(), ignore)

    declare(0, 40)
    for (const [turn, request] of requests.entries()) {
      if (turn === 2) declare(40, 70)
      let earliest
      for (const index of open)
        earliest ??= (await answer(alone[index], request)) === 'yes' ? index : undefined
      expect(await answer(server, request)).toBe(earliest?.toString())
      if (open.delete(earliest)) taken++
    }
  })
  await fc.assert(property, { seed: 14, numRuns: 60 })
  expect(taken).toBeGreaterThan(100)
})

test('a request is not tried against those that need another literal', async () => {
  const server = createMockServer({ order: 'unordered' })
  let tries = 0
  const counted = () => ++tries > 0
  for (let id = 0; id < 500; id++)
    server.expect(graphql('Item', { first: counted, id })).andRespond(withSuccess({ id }))
  const query = 'query Item { a }'
  const sent = JSON.stringify({ query, variables: { first: 1, id: 499 } })
  const response = await server.fetch('/graphql', { method: 'POST', body: sent })
  expect([await response.json(), tries]).toEqual([{ id: 499 }, 1])
})

test('a never() among many still stops a body that it cannot read', async () => {
  const server = createMockServer({ order: 'unordered' })
  for (let id = 0; id < 50; id++) server.expect(never(), body().json({ id }))
  server.stub(post('/a')).andRespond(withSuccess())
  await server.fetch('/a', { method: 'POST', body: '{"id":7' }).catch(ignore)
  expect(await failureKinds(server)).toEqual(['error'])
})

import {
  allOf,
  anyOf,
  anything,
  basicAuth,
  bearerAuth,
  body,
  cookie,
  createMockServer,
  get,
  graphql,
  header,
  headerDoesNotExist,
  jsonPath,
  not,
  post,
  withSuccess,
} from 'expectwire'
import { describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { matches, mismatch, posting } from '../support/matching.ts'

const DATE = 'Wed, 21 Oct 2026 07:28:00 GMT'

test.for([
  [
    header('X-A', 'a', 'b'),
    [
      ['x-a', 'a'],
      ['x-a', 'b'],
    ],
    true,
  ],
  [header('x-a', 'a', 'b'), [['x-a', 'a,b']], true],
  [
    header('x-a', 'a, b'),
    [
      ['x-a', 'a'],
      ['x-a', 'b'],
    ],
    true,
  ],
  [header('x-a', 'a'), [['x-a', 'a, b']], true],
  [header('x-a', 'b'), [['x-a', 'a, b']], false],
  [header('x-a', 'a', 'b'), [['x-a', 'a']], false],
  [header('x-a', ''), [['x-a', 'a']], false],
  [header('x-a', (value) => !value.includes('b')), [['x-a', 'a, b']], false],
  [header('if-modified-since', DATE), [['if-modified-since', DATE]], true],
  [header('if-modified-since', 'Wed'), [['if-modified-since', DATE]], false],
  [
    header('x-dates', DATE, DATE),
    [
      ['x-dates', DATE],
      ['x-dates', DATE],
    ],
    true,
  ],
  [header('if-match', '"a,b"', '"c"'), [['if-match', '"a,b", "c"']], true],
  [header('authorization', 'Digest a=1'), [['authorization', 'Digest a=1, b=2']], false],
  [header('x-a'), [['x-a', '']], true],
  [header('x-a'), [], false],
  [headerDoesNotExist('x-a'), [['x-a', '']], false],
  [headerDoesNotExist('x-a'), [], true],
  [cookie('b', 'x y'), [['cookie', 'a=1; b=x%20y']], true],
  [cookie('b', 'x=='), [['cookie', 'ab=1; b="x=="']], true],
  [cookie('b', '1'), [['cookie', 'ab=1']], false],
  [bearerAuth('abc'), [['authorization', 'bearer abc']], true],
  [bearerAuth('abc'), [['authorization', 'Basic abc']], false],
  [basicAuth('zoë', 'a:b'), [['authorization', `Basic ${Buffer.from('zoë:a:b').toString('base64')}`]], true],
  [basicAuth('zoë', 'a'), [['authorization', `Basic ${btoa('zoë:a')}`]], true],
  [basicAuth('zoë', 'a'), [['authorization', 'Basic !!']], false],
  [
    body().mediaType('application/problem+json'),
    [['content-type', 'Application/Problem+JSON; charset=UTF-8']],
    true,
  ],
  [body().mediaType('text/xml; charset=utf-8'), [['content-type', 'text/xml;charset="UTF-8"']], true],
  [body().mediaType('text/xml; charset=utf-8'), [['content-type', 'text/xml']], false],
] as const)('header case %#', async ([matcher, headers, expected]) => {
  expect(await matches(matcher, '/a', { headers: headers as unknown as HeadersInit })).toBe(expected)
})

test.for([
  [body().json({ a: 1, b: [1, 2] }), '{"b":[1,2],"a":1.0}', true],
  [body().json({ a: 1 }), '{"a":1,"b":2}', false],
  [body().json({ a: [] }), '{"a":{}}', false],
  [body().json({ a: null }), '{}', false],
  [body().json({ a: 1, b: undefined }), '{"a":1}', true],
  [body().json({ at: new Date(0) }), '{"at":"1970-01-01T00:00:00.000Z"}', true],
  [
    body().json({ a: /^x/, b: [(n: number) => n > 1], c: expect.any(Number) }),
    '{"a":"xy","b":[2],"c":3}',
    true,
  ],
  [body().json({ a: /1/ }), '{"a":1}', false],
  [body().json({ a: (text: string) => text.match(/z/) }), '{"a":"x"}', false],
  [body().json({ a: () => true }), '{}', false],
  [body().json({ toString: () => true }), '{}', false],
  [body().json(expect.objectContaining({ a: 1 })), '{"a":1,"b":2}', true],
  [body().json(null), 'null', true],
  [body().json(null), '', false],
  [body().json(0), '0', true],
  [body().json(false), '0', false],
  [body().json({ id: 9007199254740993n }), '{"id":9007199254740993}', true],
  [body().json({ id: 9007199254740993n }), '{"id":9007199254740992}', false],
  [body().json({ id: 9007199254740992 }), '{"id":9007199254740993}', false],
  [body().json({ id: 7n }), '{"id":7}', true],
  [body().json({ ['__proto__']: { a: 1 } }), '{"__proto__":{"a":1}}', true],
  [body().json({}), '{"__proto__":{"a":1}}', false],
  [body().jsonContains({ a: { b: 1 } }), '{"a":{"b":1,"c":2},"d":3}', true],
  [body().jsonContains({ a: [{ b: 1 }] }), '{"a":[{"b":1},{"b":2}]}', false],
  [body().jsonContains({}), '[]', false],
  [body().string('é'), 'é', true],
  [body().string('\uFFFD'), new Uint8Array([0xff]), false],
  [body().isEmpty(), null, true],
  [body().isEmpty(), ' ', false],
  [body().form({ a: 1, t: ['x y', /z/] }), 't=x+y&a=1&t=z', true],
  [body().form(new URLSearchParams('a=1')), 'a=1&b=2', false],
  [body().formContains({ a: '1' }), 'a=1&b=2', true],
  [body().formContains({ c: '' }), 'a=1', false],
  [body().schema(z.object({ a: z.number() })), '{"a":1}', true],
  [body().schema(z.object({ a: z.number() }).refine(async ({ a }) => a > 1)), '{"a":1}', false],
  [graphql('GetUser', { id: 7 }), '{"query":"query GetUser($id: ID) { user }","variables":{"id":7}}', true],
  [graphql('GetUser', { id: 7 }), '{"operationName":"GetUser","variables":{"id":8}}', false],
  [graphql('GetUser'), '{"query":"# query GetUser\\nquery Other { query GetUser }"}', false],
  [graphql('A'), '{"query":"query A { a } query B { b }","operationName":"B"}', false],
  [graphql('A'), '[{"operationName":"B"}]', false],
  [allOf(post('/a'), not(header('x'))), '', true],
  [anyOf(get('/a'), async () => false, body().string('x')), 'x', true],
  [anyOf(get('/a'), body().string('x')), 'y', false],
  [not(anything()), '', false],
] as const)('body case %#', async ([matcher, sent, expected]) => {
  expect(await matches(matcher, '/a', posting(sent))).toBe(expected)
})

test('GraphQL over GET', async () => {
  const url = `/graphql?${new URLSearchParams({ query: 'query A { a }', variables: '{"n":1}' })}`
  expect([await matches(graphql('A', { n: 1 }), url), await matches(graphql('A', { n: 2 }), url)]).toEqual([
    true,
    false,
  ])
})

test('an empty list, a list of one, null and absent all differ', async () => {
  const sent = posting('{"a":[],"b":[1],"c":null}')
  const paths = ['$.a', '$.b[*]', '$.c', '$.z']
  const table = await Promise.all(
    [[], [1], null, 1].map((value) =>
      Promise.all(paths.map((path) => matches(jsonPath(path).value(value), '/a', sent))),
    ),
  )
  expect(table.map((row) => paths.filter((_, index) => row[index]))).toEqual([
    ['$.a'],
    ['$.b[*]'],
    ['$.c'],
    [],
  ])
})

describe('custom matchers', () => {
  test.for([
    [() => {}, true],
    [async () => true, true],
    [() => false, false],
    [async () => null, false],
    [() => Promise.reject(new Error('no')), false],
  ] as const)('case %#', async ([matcher, expected]) => {
    expect(await matches(matcher, '/a')).toBe(expected)
  })

  test('run once, and their message is kept', async () => {
    const matcher = vi.fn(async () => expect(1, 'the quantity').toBe(2))
    expect((await mismatch(allOf(get('/a'), matcher), '/a')).message).toContain(
      'it threw: the quantity: expected 1 to be 2',
    )
    expect(matcher).toHaveBeenCalledOnce()
  })

  test('cannot pass by returning a matcher, or a promise from a value predicate', async () => {
    expect((await mismatch(() => get('/other'), '/a')).message).toContain('returned a matcher')
    expect((await mismatch(not(body().json(async () => false)), '/a', posting('1'))).message).toContain(
      'returned a promise',
    )
  })
})

test('two matchers, a response function and the journal each get all of a body, parsed once', async () => {
  const server = createMockServer()
  server
    .expect(post('/a'))
    .andExpect(body().json({ n: [1] }))
    .andExpect(jsonPath('$.n[0]').value(1))
    .andExpect(async (request) => (await request.toRequest().text()) === request.text())
    .andRespond((request) => {
      request.json().n.push(2)
      request.bytes().fill(0)
      return withSuccess(request.text())
    })
  using parse = vi.spyOn(JSON, 'parse')
  expect(await (await server.fetch('/a', posting('{"n":[1]}'))).text()).toBe('{"n":[1]}')
  expect(parse.mock.calls.filter(([text]) => text === '{"n":[1]}')).toHaveLength(1)
  expect(server.requests[0]!.json()).toEqual({ n: [1] })
})

test('what is expected is fixed when it is declared', async () => {
  const order = { quantity: 1 }
  const matcher = body().json(order)
  order.quantity = 2
  expect(await matches(matcher, '/a', posting(JSON.stringify(order)))).toBe(false)
})

test.for([
  [() => header('a b'), /valid HTTP name/],
  [() => header('a', undefined as never), /needs text/],
  [() => body().json({ a: new Map() }), /JSON can hold/],
  [() => body().json(Number.NaN), /JSON can hold/],
  [() => body().json(undefined as never), /JSON can hold/],
  [() => body().xml('<a>'), /not well-formed/],
  [() => body().bytes('ff' as never), /Uint8Array/],
  [() => body().schema({} as never), /Standard Schema/],
  [() => body().multipartForm({ a: { fileName: 'x' } as never }), /fileName/],
  [() => anyOf(), /at least one/],
  [() => not(jsonPath('$.a') as never), /finished matcher/],
] as const)('bad argument %# throws where it is declared', ([declare, message]) => {
  expect(declare).toThrow(message)
})

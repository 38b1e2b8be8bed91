import { graphql, not } from 'expectwire'
import { describe, expect, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'

const sending = (fields: object) => posting(JSON.stringify(fields), { 'content-type': 'application/json' })
const inUrl = (fields: Record<string, string>) => `/graphql?${new URLSearchParams(fields)}`
const HASH = { persistedQuery: { version: 1, sha256Hash: 'ab12' } }

test.for([
  { query: 'query A { a }' },
  { query: 'query A { a }', operationName: null, variables: null },
  { query: 'query B { b } mutation A { a }', operationName: 'A' },
  { query: 'fragment query on T { a } query, # query B\n A { ...query ...query }' },
  { query: 'query A { a(text: """ \\""" } query B { """) }' },
  { query: 'query A($n: Int! = 1, $m: Int) { a(n: $n, m: $m) }' },
  { query: 'query A($n: Int!) { ...F } fragment F on T { a(n: [{ n: $n }]) }', variables: { n: 0 } },
  { operationName: 'A', extensions: HASH },
  { operationName: 'A', query: '', extensions: HASH },
  { operationName: 'A', query: 'ab12', persisted: true },
  { operationName: 'A', query: null, documentId: 'ab12' },
])('the operation A is run by %j', async (fields) => {
  expect(await matches(graphql('A'), '/graphql', sending(fields))).toBe(true)
  expect(await matches(graphql('B'), '/graphql', sending(fields))).toBe(false)
})

test('a request that no server would run is a mismatch that says why', async () => {
  const reasons = []
  for (const fields of [
    { query: 'query B { b }' },
    { query: '{ a }' },
    { query: 'query A { a' },
    { query: 'query A { a "hunter2" }' },
    { query: '' },
    { query: { kind: 'Document' } },
    { query: 'query A { a } query A { b }' },
    { query: 'query A { a } { b }' },
    { query: 'query A { a } query B { b }', operationName: undefined },
    { query: 'query A { a } type T { a: Int }' },
    { query: 'fragment A on T { a }' },
    { query: 'query A { ...F }' },
    { query: 'query A { ...F } fragment F on T { ...G } fragment G on T { a { ...F } }' },
    { query: 'query A { a(n: $n) }' },
    { query: 'query A($n: Int!) { a(n: $n) }' },
    { query: 'query A($n: Int! = 1) { a(n: $n) }', variables: { n: null } },
    { query: 'query A { a }', variables: [] },
    { query: 'query A { a }', operationName: ['A'] },
  ]) {
    const { report } = await mismatch(graphql('A'), '/graphql', sending({ operationName: 'A', ...fields }))
    reasons.push(report.failures[0]!.differences[0]!.received)
  }
  expect(reasons).toMatchInlineSnapshot(`
    [
      "a request for the operation A, whose document has only B",
      "a request for the operation A, whose document has only an unnamed operation",
      "a query that does not parse at 1:12. Syntax Error: Expected Name, found <EOF>.",
      "a query that does not parse at 1:13. Syntax Error: Expected Name, found String.",
      "a query that does not parse at 1:1. Syntax Error: Unexpected <EOF>.",
      "a request whose query is no string",
      "a request with two operations named A",
      "a request with an unnamed operation among others",
      "a request with no operationName to choose among A, B",
      "a request whose document defines types",
      "a request whose document has no operation",
      "a request whose document lacks the fragment F",
      "a request whose fragment F includes itself",
      "a request that uses $n without declaring it",
      "a request with no value for the required $n",
      "a request with no value for the required $n",
      "a request whose variables are no object",
      "a request whose operationName is no string",
    ]
  `)
})

test('the method counts', async () => {
  expect(await matches(graphql('A'), inUrl({ query: 'mutation A { a }' }))).toBe(false)
  expect(
    await matches(graphql('A'), '/graphql', { ...sending({ query: 'query A { a }' }), method: 'PUT' }),
  ).toBe(false)
})

test('a persisted query by GET, and a document as the body', async () => {
  const url = inUrl({ operationName: 'A', variables: '{"n":1}', extensions: JSON.stringify(HASH) })
  expect(await matches(graphql('A', { n: 1 }), url)).toBe(true)
  const document = posting('query A($n: Int) { a(n: $n) } query B { b }', {
    'content-type': 'Application/GraphQL',
  })
  expect(await matches(graphql('A', { n: 1 }), url, document)).toBe(true)
})

test('other traffic is surely no operation', async () => {
  expect(await matches(not(graphql('A')), '/search?query=red+shoes')).toBe(true)
  expect(await matches(not(graphql('A')), '/chart?variables=x')).toBe(true)
  for (const sent of [
    null,
    'hello',
    '{"query":"red shoes"}',
    '[1]',
    new URLSearchParams('a=1'),
    new FormData(),
  ])
    expect(await matches(not(graphql('A')), '/a', posting(sent))).toBe(true)
})

describe('uploads and batches', () => {
  const save = (name: string) => ({
    query: `mutation ${name}($file: Upload!) { save(file: $file) }`,
    variables: { file: null },
  })
  function uploading(operations: object, map: object, files: Record<string, string>) {
    const form = new FormData()
    form.set('operations', JSON.stringify(operations))
    form.set('map', JSON.stringify(map))
    for (const [name, text] of Object.entries(files)) form.set(name, new File([text], `${text}.txt`))
    return posting(form)
  }

  test('an upload needs its files', async () => {
    const matcher = graphql('A', { file: null })
    const map = { 0: ['variables.file'] }
    expect(await matches(matcher, '/graphql', uploading(save('A'), map, { 0: 'a' }))).toBe(true)
    expect(await matches(matcher, '/graphql', uploading(save('B'), map, { 0: 'a' }))).toBe(false)
    expect(await matches(matcher, '/graphql', uploading(save('A'), map, {}))).toBe(false)
    expect(await matches(matcher, '/graphql', uploading(save('A'), {}, { 0: 'a' }))).toBe(false)
  })

  test('each operation of a batch becomes a request with its own files', async () => {
    const { batchOf } = not(graphql('A')) as any
    const map = { x: ['1.variables.file'], y: ['0.variables.file'] }
    let parts: string[][] = []
    const split = (request) => {
      parts = batchOf(request).map((single) => single.parts().map((part) => part.filename ?? part.text()))
      return true
    }
    await matches(split, '/graphql', uploading([save('A'), save('B')], map, { x: 'b', y: 'a' }))
    expect(parts).toEqual([
      [JSON.stringify(save('A')), '{"y":["variables.file"]}', 'a.txt'],
      [JSON.stringify(save('B')), '{"x":["variables.file"]}', 'b.txt'],
    ])
  })
})

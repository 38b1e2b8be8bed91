import { body, graphql, header, not, unordered, xpath } from 'expectwire'
import { expect, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'

test('what cannot fit is refused by name, even under not()', async () => {
  const parts = new FormData()
  for (const name of 'abc') parts.set(name, '')
  const causes = []
  for (const [matcher, sent] of [
    [body().json([]), `[${'[],'.repeat(39)}[]]`],
    [body().xml('<a/>'), `<a>${'<n/>'.repeat(20)}</a>`],
    [xpath('/a').valueSatisfies(() => false), '<a><n/><n/></a>'],
    [body().form({}), 'a&b&c'],
    [body().multipartForm({}), parts],
    [body().json(1), '1'.repeat(10_001)],
    [graphql('A'), JSON.stringify({ query: `query A ${'{a'.repeat(100_000)}` })],
  ] as const) {
    const { report } = await mismatch(not(matcher), '/a', posting(sent), { limits: { bodyNodes: 40 } })
    causes.push(`${report.failures[0]!.kind}: ${report.failures[0]!.cause}`)
  }
  expect(causes).toMatchInlineSnapshot(`
    [
      "error: its body has more than 40 JSON objects and arrays. Raise limits.bodyNodes to allow it",
      "error: its body has more than 20 XML nodes. Raise limits.bodyNodes to allow it",
      "error: its body has more than 2 XML nodes. Raise limits.bodyNodes to allow it",
      "error: its body has more than 2 form fields. Raise limits.bodyNodes to allow it",
      "error: its body has more than 2 parts. Raise limits.bodyNodes to allow it",
      "error: its JSON has an integer of more than 10000 digits",
      "error: its GraphQL document is nested too deep to read",
    ]
  `)
})

test('what is at the limit on nodes passes', async () => {
  const limits = { bodyNodes: 4 }
  expect(await matches(body().json([[], {}, [1, 2]]), '/a', posting('[[],{},[1,2]]'), { limits })).toBe(true)
  expect(await matches(xpath('//n').exists(), '/a', posting('<a><n/></a>'), { limits })).toBe(true)
})

test('pairing that nothing narrows down is given up', async () => {
  const items = Array.from({ length: 8000 }, () => /x/)
  const { report } = await mismatch(
    body().json(unordered(items)),
    '/a',
    posting(JSON.stringify(items.map(() => 0))),
  )
  expect(report.failures[0]!.cause).toMatchInlineSnapshot(
    `"pairing its 8000 elements with 8000 items takes over 20000000 trials. Give each item a literal that tells it apart, such as an id"`,
  )
})

test('a string of 10 MiB is a plain mismatch', async () => {
  const long = 'x'.repeat(10 * 2 ** 20)
  for (const [matcher, init] of [
    [graphql('B'), posting(JSON.stringify({ query: `query A { a(text: "${long}") }` }))],
    [header('a', 'b'), posting('', { a: long })],
    [body().xml('<a/>'), posting(`<a b="${long}"><!--${long}--></a>`)],
  ] as const)
    expect(await matches(matcher, '/a', init)).toBe(false)
})

test('request.form() keeps to the limit on nodes', async () => {
  const options = { limits: { bodyNodes: 40 } }
  const hasA = (request) => request.form().has('a')
  expect(await matches(hasA, '/a', posting('a=1&b=2'), options)).toBe(true)
  const { report } = await mismatch(hasA, '/a', posting('a=1&b=2&c=3'), options)
  expect(report.failures[0]!.cause).toContain('more than 2 form fields')
})

test('a large body is compared once, however many reports tell of it', async () => {
  let calls = 0
  const isCounted = () => ++calls < 0
  const sent = JSON.stringify({ id: 1, filler: 'x'.repeat(300_000) })
  const { message } = await mismatch(body().jsonContains({ id: isCounted }), '/a', posting(sent))
  expect(message).toContain('$.id')
  expect(calls).toBe(1)
})

import { body, containing, graphql, jsonPath, not, post, allOf, queryParam, unordered } from 'expectwire'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { matches, mismatch, posting } from '../support/matching.ts'

const sending = (value) => posting(JSON.stringify(value))
const range = (length: number) => Array.from({ length }, (_, index) => index)

async function rows(matcher, init) {
  const { report } = await mismatch(allOf(post('/a'), matcher), '/a', init)
  return report.failures[0]!.differences.map(
    ({ path, expected, received }) => `${path}: ${expected} / ${received}`,
  )
}

describe('unordered() and containing()', () => {
  test.for([
    [unordered([expect.any(Number), 1]), [1, 2], true],
    [unordered([1, 1, 2]), [1, 2, 2], false],
    [unordered([1]), [1, 1], false],
    [unordered([]), [], true],
    [unordered([]), {}, false],
    [unordered(['a']), 'a', false],
    [unordered([1n, ...range(9).map(String)]), [...range(9).map(String), 1], true],
    [containing([1, 1]), [2, 1, 3], false],
    [containing([{ tags: unordered([/a/, 'ab']) }]), [0, { tags: ['ab', 'a'] }], true],
    [containing([{ a: 1 }]), [{ a: 1, b: 2 }], false],
    [containing([(text) => text.startsWith('a')]), [1, 'a'], true],
    [expect.objectContaining({ a: unordered([1, String]) }), { a: ['x', 1] }, true],
    [expect.objectContaining({ a: unordered([1, String]) }), { a: [1, 1] }, false],
  ] as const)('case %#', async ([expected, sent, isMatch]) => {
    expect(await matches(body().json(expected), '/a', sending(sent))).toBe(isMatch)
    expect(await matches(not(body().json(expected)), '/a', sending(sent))).toBe(!isMatch)
  })

  test('stand wherever a list does', async () => {
    const sent = sending({ query: 'query A { a }', variables: { ids: [{ n: 2, more: 0 }, { n: 1 }] } })
    expect(
      await matches(body().jsonContains({ variables: { ids: unordered([{ n: 1 }, { n: 2 }]) } }), '/a', sent),
    ).toBe(true)
    expect(await matches(jsonPath('$..n').value(unordered([1, 2])), '/a', sent)).toBe(true)
    expect(await matches(graphql('A', { ids: containing([{ n: 1 }]) }), '/a', sent)).toBe(true)
    expect(await matches(queryParam('n', unordered([1, 2])), '/a?n=2&n=1')).toBe(true)
    expect(await matches(queryParam('n', unordered([1, 2])), '/a?n=2&n=1&n=3')).toBe(false)
    expect(await matches(body().form({ n: containing([3, 2]) }), '/a', posting('n=2&n=1&n=3'))).toBe(true)
  })

  test('agree with trying every assignment', async () => {
    const digit = fc.nat(4)
    const item = fc.oneof(digit, fc.uniqueArray(digit, { minLength: 1 }))
    const canAssign = (items, elements) =>
      items.length === 0 ||
      [...new Set(elements)].some(
        (element) =>
          [items[0]].flat().includes(element) &&
          canAssign(items.slice(1), elements.toSpliced(elements.indexOf(element), 1)),
      )
    const lists = [
      fc.array(item, { minLength: 1, maxLength: 11, size: 'max' }),
      fc.array(digit, { maxLength: 14, size: 'max' }),
    ] as const
    await fc.assert(
      fc.asyncProperty(...lists, async (items, elements) => {
        const expected = items.map((one) => (Array.isArray(one) ? (n) => one.includes(n) : one))
        expect(await matches(body().json(containing(expected)), '/a', sending(elements))).toBe(
          canAssign(items, elements),
        )
        const asMany = elements.slice(0, items.length)
        expect(await matches(body().json(unordered(expected)), '/a', sending(asMany))).toBe(
          canAssign(items, asMany),
        )
      }),
      { seed: 14, numRuns: 300 },
    )
  })

  test('find the partners of a long list without trying every pair', async () => {
    let calls = 0
    const items = range(5000).map((id) => ({ seen: () => ++calls, user: { id } }))
    const sent = range(5000).map((id) => ({ seen: 1, user: { id } }))
    expect(await matches(body().json(unordered(items)), '/a', sending(sent.toReversed()))).toBe(true)
    expect(calls).toBe(5000)
  })

  test('the report has what is missing, what is extra, and how a look-alike differs', async () => {
    const matcher = body().json(unordered(['a', 'b', { id: 1, qty: 2 }]))
    expect(await rows(matcher, sending([{ id: 1, qty: 3 }, 'c', 'a']))).toMatchInlineSnapshot(`
      [
        "$[*]: "b" / (absent)",
        "$[0].qty: 2 / 3",
        "$[1]: (absent) / "c"",
      ]
    `)
    expect(await rows(matcher, sending('a'))).toMatchInlineSnapshot(`
      [
        "$: an array of 3 items in any order / "a"",
      ]
    `)
  })
})

describe('arrays are aligned', () => {
  const twelve = range(12).map((id) => ({ id, name: `n${id}`, kind: 'row' }))

  test.for([
    [range(12), range(12).slice(1), ['$[0]: 0 / (absent)']],
    [range(12), [-1, ...range(12)], ['$[0]: (absent) / -1']],
    [range(12), range(13).slice(1), ['$[0]: 0 / (absent)', '$[11]: (absent) / 12']],
    [
      [1, 2, 3],
      [3, 2, 1],
      ['$[0]: 1 / 3', '$[2]: 3 / 1'],
    ],
    [[/a/, /b/, /c/], ['b', 'c'], ['$[0]: text matching /a/ / (absent)']],
    [range(20_000), range(20_000).slice(1).with(-1, -1), ['$[0]: 0 / (absent)', '$[19998]: 19999 / -1']],
    [
      twelve,
      twelve.with(1, { ...twelve[1]!, name: 'x' }).slice(1),
      ['$[0]: { id: 0, name: "n0", kind: "row" } / (absent)', '$[0].name: "n1" / "x"'],
    ],
  ] as const)('case %#', async ([expected, sent, found]) => {
    expect(await rows(body().json(expected), sending(sent))).toEqual(found)
  })

  test('and a predicate that changes its mind cannot undo the mismatch', async () => {
    let calls = 0
    const expected = Array(3).fill(() => ++calls > 3)
    expect(await matches(body().json(expected), '/a', sending([1, 2, 3]))).toBe(false)
  })

  test('which never changes the verdict', async () => {
    const list = fc.array(fc.oneof(fc.nat(2), fc.array(fc.nat(1), { maxLength: 4 })), { maxLength: 6 })
    await fc.assert(
      fc.asyncProperty(list, list, async (expected, sent) => {
        const isEqual = JSON.stringify(expected) === JSON.stringify(sent)
        expect(await matches(body().json(expected), '/a', sending(sent))).toBe(isEqual)
      }),
      { seed: 14, numRuns: 200 },
    )
  })
})

test.for([
  [{ tag: 'b' }, true],
  [{ tag: ['a', /c/] }, true],
  [{ tag: ['c', 'a'] }, false],
  [{ tag: containing(['c', 'a']) }, true],
  [{ tag: ['b', 'b'] }, false],
  [{ tag: 'd' }, false],
] as const)('a Contains matcher looks among the values of a name (%#)', async ([expected, isMatch]) => {
  const fields = new URLSearchParams('tag=a&tag=b&other=d&tag=c')
  const parts = new FormData()
  for (const [name, value] of fields) parts.append(name, value)
  expect(await matches(body().formContains(expected), '/a', posting(fields))).toBe(isMatch)
  expect(await matches(body().multipartFormContains(expected), '/a', posting(parts))).toBe(isMatch)
})

test('a later file is found, and the nearest one is reported', async () => {
  const parts = new FormData()
  for (const name of ['a', 'b']) parts.append('file', new File([name], `${name}.txt`, { type: 'text/plain' }))
  const second = new File(['b'], 'b.txt')
  expect(await matches(body().multipartFormContains({ file: second }), '/a', posting(parts))).toBe(true)
  const changed = body().multipartFormContains({
    file: { filename: 'b.txt', mediaType: 'text/*', content: 'c' },
  })
  expect(await rows(changed, posting(parts))).toEqual(['file: "c" / "b"'])
})

test.for([
  ['application/*+json', 'Application/Problem+JSON; charset=utf-8', true],
  ['application/*+json', 'application/json', false],
  ['application/*+json', 'application/a+json-seq', false],
  ['application/*+json', 'text/a+json', false],
  ['image/*', 'image/svg+xml', true],
  ['image/*', 'image/', false],
  ['*/*', 'text/plain', true],
  ['*/*', 'json', false],
  ['text/*; charset=utf-8', 'text/csv', false],
  ['text/csv', 'text/*', false],
] as const)('the media type %s, given %s', async ([expected, sent, isMatch]) => {
  expect(await matches(body().mediaType(expected), '/a', posting('', { 'content-type': sent }))).toBe(isMatch)
})

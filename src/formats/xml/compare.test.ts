import { expect, test } from 'vitest'
import { xmlDifferences } from './compare.ts'
import { parseXml } from './parse.ts'

const compare = (expected: string, received: string) =>
  xmlDifferences(parseXml(expected, 512), parseXml(received, 512))
const rows = (expected: string, received: string) =>
  compare(expected, received).map((found) => [found.path, found.expected, found.received])

test.each([
  ['attribute order', '<a x="1" y="2"/>', `<a y='2' x='1'></a>`],
  [
    'prefixes',
    '<a xmlns="u" xmlns:p="v" p:x="1"><b/></a>',
    '<q:a xmlns:q="u" xmlns:r="v" r:x="1"><q:b/></q:a>',
  ],
  ['comments', '<a>xy</a>', '<!-- c --><a>x<!-- c -->y</a>'],
  ['indentation', '<a><b/><c/></a>', '<a>\n  <b/>\n  <c/>\n</a>'],
  ['CDATA', '<a>&lt;x</a>', '<a><![CDATA[<]]>x</a>'],
])('ignores %s', (_, expected, received) => expect(compare(expected, received)).toEqual([]))

test('lists every difference by path', () => {
  expect(
    rows(
      '<order id="1"><item sku="A"/><item sku="B">2</item><note/></order>',
      '<order rush="y"><item sku="A"/><item sku="C">3</item></order>',
    ),
  ).toEqual([
    ['/order/@id', '1', undefined],
    ['/order/@rush', undefined, 'y'],
    ['/order/item[2]/@sku', 'B', 'C'],
    ['/order/item[2]', '2', '3'],
    ['/order/note', '<note>', undefined],
  ])
})

test('an added or missing element does not shift those after it', () => {
  expect(rows('<a><b/><c/></a>', '<a><x/><b/><c/></a>')).toEqual([['/a/x', undefined, '<x>']])
  expect(rows('<a><b/><b/><c/></a>', '<a><b/><c/></a>')).toEqual([['/a/b[2]', '<b>', undefined]])
})

test('the order of elements counts', () => {
  expect(compare('<a><b/><c/></a>', '<a><c/><b/></a>')[0]).toEqual({
    path: '/a/b',
    expected: '<b>',
    received: '<c>',
    hint: 'The order of elements counts.',
  })
})

test('another root is one difference', () => {
  expect(compare('<a><b/></a>', '<z/>')).toEqual([{ path: '/a', expected: '<a>', received: '<z>' }])
})

test('text is exact, in a leaf and beside elements', () => {
  expect(compare('<a>x</a>', '<a> x</a>')).toEqual([
    { path: '/a', expected: 'x', received: ' x', hint: expect.stringContaining('whitespace') },
  ])
  expect(rows('<a>x<b/>y</a>', '<a>x<b/>z</a>')).toEqual([['/a/text()[2]', 'y', 'z']])
  expect(rows('<a>x</a>', '<a><b/></a>')).toEqual([
    ['/a/text()', 'x', undefined],
    ['/a/b', undefined, '<b>'],
  ])
})

test('a default namespace is one difference, with a hint', () => {
  expect(compare('<a><b/></a>', '<a xmlns="urn:x"><b/></a>')).toEqual([
    {
      path: '/a/namespace-uri()',
      expected: undefined,
      received: 'urn:x',
      hint: 'Only the received XML has a default namespace, xmlns="urn:x".',
    },
  ])
})

test('one prefix for two namespaces differs', () => {
  expect(rows('<a xmlns:p="u"><p:b/></a>', '<a xmlns:p="v"><p:b/></a>')).toEqual([
    ['/a/p:b/namespace-uri()', 'u', 'v'],
  ])
})

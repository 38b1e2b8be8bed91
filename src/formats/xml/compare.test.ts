import fc from 'fast-check'
import { expect, test } from 'vitest'
import { xmlComparer } from './compare.ts'
import { parseXmlTree } from './parse-tree.ts'

function compare(expected: string, received: string, options?) {
  const found: any[] = []
  xmlComparer(parseXmlTree(expected, 512), options)(parseXmlTree(received, 512), (one) => found.push(one))
  return found
}
const rows = (expected: string, received: string, options?) =>
  compare(expected, received, options).map((found) => [found.path, found.expected, found.received])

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

test('one item missing at the front of twelve is one difference', () => {
  const items = Array.from({ length: 12 }, (_, id) => `<item id="${id}"/>`)
  expect(rows(`<a>${items.join('')}</a>`, `<a>${items.slice(1).join('')}</a>`)).toEqual([
    ['/a/item[1]', '<item>', undefined],
  ])
})

test.each([
  ['<a><b/><c><d/><e/></c></a>', '<a><c><e/><d/></c><b/></a>', { order: 'any' }, []],
  [
    '<a><b/><b/><c/></a>',
    '<a><c/><b/><c/></a>',
    { order: 'any' },
    [
      ['/a/b[2]', '<b>', undefined],
      ['/a/c[2]', undefined, '<c>'],
    ],
  ],
  [
    '<a><b k="1">x</b><b k="2">y</b></a>',
    '<a><b k="2">Y</b><b k="1">X</b></a>',
    { order: 'any' },
    [
      ['/a/b[1]', 'x', 'X'],
      ['/a/b[2]', 'y', 'Y'],
    ],
  ],
  [
    '<a>x<b/>y</a>',
    '<a>y<b/>x</a>',
    { order: 'any' },
    [
      ['/a/text()[1]', 'x', 'y'],
      ['/a/text()[2]', 'y', 'x'],
    ],
  ],
  ['<a><b/></a>', '<a><b xmlns="u"/></a>', { order: 'any' }, [['/a/b/namespace-uri()', undefined, 'u']]],
  ['<a k="1"><b/></a>', '<p:a xmlns:p="u" p:k="1"><b xmlns="v"/></p:a>', { namespaces: 'ignore' }, []],
  ['<a k="1"/>', '<a xmlns:p="u" p:k="2" k="1"/>', { namespaces: 'ignore' }, [['/a/@p:k', undefined, '2']]],
  [
    '<a><b/><c/></a>',
    '<a xmlns="u"><c/><b/></a>',
    { namespaces: 'ignore' },
    [
      ['/a/b', '<b>', '<c>'],
      ['/a/c', '<c>', '<b>'],
    ],
  ],
  ['<a><b/><c/></a>', '<a xmlns="u"><c/><b/></a>', { order: 'any', namespaces: 'ignore' }, []],
])('%s against %s with %j', (expected, received, options, found) => {
  expect(rows(expected, received, options)).toEqual(found)
})

test('two small documents have a difference exactly if their normal forms do', () => {
  const { element } = fc.letrec<any>((tie) => ({
    element: fc.tuple(
      fc.constantFrom('a', 'a', 'b'),
      fc.constantFrom('', '', 'u'),
      fc.constantFrom('', '', ' k="1"'),
      fc.oneof({ maxDepth: 2 }, fc.constantFrom('', 'x'), fc.array(tie('element'), { maxLength: 3 })),
    ),
  }))
  const write = ([name, uri, attribute, content], options: any = {}) => {
    const children = Array.isArray(content) ? content.map((child) => write(child, options)) : [content]
    if (options.order) children.sort()
    return `<${name} xmlns="${options.namespaces ? '' : uri}"${attribute}>${children.join('')}</${name}>`
  }
  const options = fc.record(
    { order: fc.constant('any'), namespaces: fc.constant('ignore') },
    { requiredKeys: [] },
  )
  fc.assert(
    fc.property(element, element, fc.array(element, { maxLength: 2 }), options, (a, b, rest, chosen) => {
      for (const children of [
        [b, ...rest],
        [...rest, a],
        [...rest, b],
      ]) {
        const [left, right] = [
          ['r', '', '', [a, ...rest]],
          ['r', '', '', children],
        ] as any
        expect(compare(write(left), write(right), chosen).length === 0).toBe(
          write(left, chosen) === write(right, chosen),
        )
      }
    }),
    { seed: 14, numRuns: 500 },
  )
})

import { describe, expect, test } from 'vitest'
import engine from 'xpath'
import { parseXmlTree } from './parse-tree.ts'
import { parseXml } from './parse.ts'
import { compileXPath } from './xpath.ts'

const plain = parseXml(
  '<r><n id="1">a<m/></n><!--c--><n id="2" k="x">b<m/><m/></n><n id="3">c</n><div>4</div></r>',
  9,
)
const spaced = parseXml('<r xmlns="urn:d" id="1"><n/><p:n xmlns:p="urn:p" p:k="v" xml:lang="en"/></r>', 9)

test.each([
  '/',
  '//n',
  '//node()',
  '//@*',
  '//m/..',
  '//m[1]',
  '(//m)[last()]',
  '//n[last()]/text()',
  '//n[@id > 1][1]',
  '//n[@id = /r/n[2]/@id]',
  '//n[position() = last() - count(m)]',
  '//div | //m | //n/@id | //n',
  '(//div | //n)[2]/m',
  '//m/ancestor::*[1]',
  '//m/ancestor-or-self::*[last()]',
  '//div/preceding::*[2]',
  '//m/following::*[1]',
  '//n/following-sibling::*[1]',
  '//div/preceding-sibling::n[2]',
  '//div/preceding-sibling::n[m][1]',
  '//comment()',
  'string(//div/preceding-sibling::n)',
  'name(//m/ancestor::*)',
  'sum(//@id) div count(//n)',
  'not(//x) and //n = "b"',
])('%s gives what the unchanged engine gives', (expression) => {
  const labels = (result: unknown) => (Array.isArray(result) ? result.map(String) : result)
  expect(labels(compileXPath(expression).evaluate(plain).value())).toEqual(
    labels(engine.select(expression, plain)),
  )
})

test.each([
  ['count (/r/child :: n)', 3],
  ['concat("( ::", *)', '( ::abc4'],
  ['string(/r[contains("4", div)]/div)', '4'],
])('takes the legal spelling %s', (expression, value) => {
  expect(compileXPath(expression).evaluate(plain).value()).toBe(value)
})

test('converts a result by the rules of XPath', () => {
  const ids = compileXPath('//n/@id').evaluate(plain)
  expect([ids.nodeCount, ids.string(), ids.number(), ids.boolean()]).toEqual([3, '1', 1, true])
  const count = compileXPath('count(//x)').evaluate(plain)
  expect([count.nodeCount, count.string(), count.number(), count.boolean()]).toEqual([
    undefined,
    '0',
    0,
    false,
  ])
})

test('one expression serves several documents', () => {
  const path = compileXPath('//n')
  expect([plain, spaced, plain].map((document) => path.evaluate(document).nodeCount)).toEqual([3, 1, 3])
})

describe('namespaces', () => {
  const map = { d: 'urn:d', q: 'urn:p' }

  test.each<[string, Record<string, string> | undefined, number]>([
    ['/r/n', undefined, 1],
    ['/r/p:n/@p:k', undefined, 1],
    ['//p:*', undefined, 1],
    ['//q:n', undefined, 0],
    ['//@k', undefined, 0],
    ['/r/@*', undefined, 1],
    ['/r/namespace::*', undefined, 2],
    ['/r', map, 0],
    ['/r', {}, 0],
    ['/d:r/@id', map, 1],
    ['/d:r/q:n/@q:k', map, 1],
    ['//d:*', map, 2],
    ['//@xml:lang', map, 1],
  ])('%s with %j', (expression, namespaces, count) => {
    expect(compileXPath(expression, namespaces).evaluate(spaced).nodeCount).toBe(count)
  })

  test('hints at a default namespace only when it is the cause', () => {
    expect(compileXPath('/d:r/n', map).hint(spaced)).toBe(
      '<n> is in the default namespace "urn:d", and with a namespace map a name without a prefix is in no namespace. Write d:n, or leave the map out.',
    )
    expect(compileXPath('/r', {}).hint(spaced)).toContain('Give it a prefix')
    expect(compileXPath('/d:r/other', map).hint(spaced)).toBeUndefined()
    expect(compileXPath('/r/other').hint(spaced)).toBeUndefined()
  })

  test("leaves the package's other users as they were", () => {
    expect(compileXPath('/r/@*').evaluate(spaced).nodeCount).toBe(1)
    expect(engine.select('/r', spaced)).toHaveLength(0)
    expect(engine.select('/*/@*', spaced)).toHaveLength(2)
  })
})

test.each([
  ['', 'non-empty string'],
  ['//n[', 'not XPath 1.0 syntax'],
  ['//n[@id == 1]', 'not XPath 1.0 syntax'],
  ['//n[ends-with(., "a")]', 'ends-with() is not an XPath 1.0 function'],
  ['//n[contains(.)]', 'contains() cannot take 1 argument'],
  ['count("n")', 'count() takes a node-set'],
  ['//n | 1', '| joins only node-sets'],
  ['string(.)/n', 'only a node-set'],
  ['//n[@id = $id]', 'variables such as $id'],
  ['/r/chlid::n', 'unknown axis'],
  ['//n[-p:m]', 'the prefix "p" is not in the namespace map'],
])('refuses %j', (expression, cause) => {
  expect(() => compileXPath(expression, {})).toThrow(TypeError)
  expect(() => compileXPath(expression, {})).toThrow(cause)
})

test.each([
  '//node()',
  '//@*',
  '//n/@*/..',
  '//text()',
  '//comment()',
  '//processing-instruction("p")',
  'name(//processing-instruction())',
  'local-name(//processing-instruction())',
  '//m/preceding::node()',
  '//m/following::node()',
  '//@id/following::*',
  '//@id/ancestor::*',
  '//m/preceding-sibling::node()',
  '//*/namespace::*',
  'id("2 1")',
  '//m[id("1")]',
  '//*[lang("en")]',
  '//*[namespace-uri() = "urn:p"]',
  'concat(name(//p:*), local-name(//@p:k), namespace-uri(/r), name(/), name(//text()))',
  'string(/)',
  '//n[. = "b"] | //@k',
])('%s gives the same on our tree as on a DOM', (expression) => {
  const xml = `<?p a b?><r xmlns:p="urn:p"><n id="1" k="x\ty&#10;">a<!--c--><![CDATA[<]]><m/></n><n id="2" xml:lang="en">b<m/><p:m p:k=""/></n></r><!--end-->`
  const [onTree, onDom] = [parseXmlTree(xml, 9), parseXml(xml, 9)].map((document: any) => {
    const outcome = compileXPath(expression).evaluate(document)
    const value = outcome.value()
    return [
      outcome.string(),
      Array.isArray(value) ? value.map((node) => `${node.nodeName}=${node.nodeValue ?? ''}`) : value,
    ]
  })
  expect(onTree).toEqual(onDom)
  expect(onTree![1]).not.toHaveLength(0)
})

import { afterEach, expect, test, vi } from 'vitest'
import { MalformedBodyError, UnjudgeableError } from '../../platform/errors.ts'
import { parseXml } from './parse.ts'

afterEach(() => vi.restoreAllMocks())

test.each([
  ['\ufeff\r\n\r\n<?xml version="1.0" encoding="Shift_JIS"?>\r\n<a>é</a>\r\n', 'é'],
  ['<a>1\r\n2\r3&#13;</a>', '1\n2\n3\r'],
  ['<a>\u0085\u2028\ufffd😀</a>', '\u0085\u2028\ufffd😀'],
  ['<a>x<![CDATA[<b>&c;]]>y</a>', 'x<b>&c;y'],
  ['<a><![CDATA[]]]]>></a>', ']]>'],
  ['<a>x<!-- <b> &c; -->y</a>', 'xy'],
  ['<a b="/>">&lt;&#65;&#x1F600;></a>', '<A😀>'],
  ['<!DOCTYPE a SYSTEM "a.dtd"><a>x</a>', 'x'],
  [`<!DOCTYPE a [<!-- it's ]> --><!ENTITY e "]>"><?p '?><!ELEMENT a ANY>]>\n<a>x</a>`, 'x'],
])('reads %j as one text', (xml, text) => {
  const document = parseXml(xml, 512)
  expect(document.documentElement.firstChild?.nodeValue).toBe(text)
  expect(document.childNodes).toHaveLength(1)
})

test.each([
  '',
  'text',
  '{"a":1}',
  '<a>',
  '<a></b>',
  '<a/></a>',
  '<a/><b/>',
  '<a/>text',
  'text<a/>',
  '<a b=1/>',
  '<a b/>',
  '<a b="1"c="2"/>',
  '<a b="1" b="2"/>',
  '<a b="<"/>',
  '<a b="&"/>',
  '<a>1 & 2</a>',
  '<a>1 < 2</a>',
  '<a>]]></a>',
  '<a>\u0001</a>',
  '<a>\ud800</a>',
  '<a>&#0;</a>',
  '<a>&#x110000;</a>',
  '<a><!-- -- --></a>',
  '<a><!-- open</a>',
  '<![CDATA[ ]]><a/>',
  '<a><!DOCTYPE a></a>',
  '<a><?xml version="1.0"?></a>',
  '<p:a/>',
  '<a p:b="1"/>',
  '<1a/>',
])('refuses %j, and logs nothing', (xml) => {
  const logs = [vi.spyOn(console, 'error'), vi.spyOn(console, 'warn')]
  expect(() => parseXml(xml, 512)).toThrow(MalformedBodyError)
  expect(() => parseXml(xml, 512)).toThrow(/^not well-formed XML: \S/)
  for (const log of logs) expect(log).not.toHaveBeenCalled()
})

test.each(['<a>&e;</a>', '<a b="&e;"/>'])('does not expand the entity in %s', (root) => {
  expect(() => parseXml(`<!DOCTYPE a [<!ENTITY e "x">]>${root}`, 512)).toThrow(
    '&e; is a custom entity, and entities are not expanded',
  )
})

test('takes nesting up to the limit and no further', () => {
  const nested = (depth: number) => `${'<a>'.repeat(depth - 1)}<b/><b/>${'</a>'.repeat(depth - 1)}`
  expect(parseXml(nested(512), 512).getElementsByTagName('b')).toHaveLength(2)
  expect(() => parseXml(nested(513), 512)).toThrow(UnjudgeableError)
  expect(() => parseXml('<a>'.repeat(1_000_000), 512)).toThrow('nested more than 512 deep')
})

import type { AST } from '@eslint-community/regexpp'
import { RegExpParser } from '@eslint-community/regexpp'
import type { Schema } from './schemas.ts'

const BY_FORMAT: Record<string, string> = {
  date: '2000-01-01',
  time: '12:00:00Z',
  'date-time': '2000-01-01T12:00:00Z',
  duration: 'P1D',
  email: 'user@example.com',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
  byte: 'c3RyaW5n',
  'json-pointer': '/string',
  'relative-json-pointer': '0',
}

const USUAL_CHARACTERS = [
  'a',
  'A',
  '1',
  ...Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)),
]

/** Texts that may fit a string schema, likeliest first. Each `variant` gives others where it can. */
export function sampleTexts(
  { format, pattern, minLength = 0, maxLength = Infinity }: Schema,
  variant: number,
): string[] {
  const formatted = BY_FORMAT[format]
  const plain = `${variant || ''}string`.padEnd(minLength, 'x').slice(0, maxLength)
  const texts = formatted ? [formatted.replace(/0(?=\D*$)/, String(variant % 10)), formatted, plain] : [plain]
  if (!pattern) return texts
  const tree = new RegExpParser().parsePattern(pattern, 0, pattern.length, { unicode: true })
  return [
    ...texts,
    ...[1, 0, 2, minLength - 2, minLength - 1, minLength].map((repeats) => spell(tree, repeats)),
  ]
}

function spell(node: AST.Pattern | AST.Element, repeats: number): string {
  if (node.type === 'Assertion' || node.type === 'Backreference') return ''
  if (node.type === 'Character') return String.fromCodePoint(node.value)
  if (node.type === 'Quantifier')
    return spell(node.element, repeats).repeat(Math.min(Math.max(repeats, node.min), node.max))
  if ('alternatives' in node)
    return node.alternatives[0]!.elements.map((element) => spell(element, repeats)).join('')
  const test = new RegExp(node.raw, 'u')
  return USUAL_CHARACTERS.find((character) => test.test(character)) ?? ''
}

import type { AST } from '@eslint-community/regexpp'
import { RegExpParser } from '@eslint-community/regexpp'
import type { Schema } from '../schemas/keywords.ts'
import { sizeRange, valuesAt } from './bounds.ts'

const BY_FORMAT: Record<string, (mark: string, digit: number) => string> = {
  date: (_, digit) => `200${digit}-01-01`,
  time: (_, digit) => `12:00:0${digit}Z`,
  'date-time': (_, digit) => `2000-01-01T12:00:0${digit}Z`,
  duration: (_, digit) => `P${digit + 1}D`,
  email: (mark) => `user${mark}@example.com`,
  hostname: (mark) => `${mark && `host${mark}.`}example.com`,
  ipv4: (_, digit) => `192.0.2.${digit + 1}`,
  ipv6: (_, digit) => `2001:db8::${digit + 1}`,
  uri: (mark) => `https://example.com/${mark}`,
  uuid: (_, digit) => `00000000-0000-4000-8000-00000000000${digit}`,
  byte: (mark) => btoa(`string${mark}`),
  'json-pointer': (mark) => `/string${mark}`,
  'json-pointer-uri-fragment': (mark) => `#/string${mark}`,
  'relative-json-pointer': (_, digit) => String(digit),
}

/** For a format under a tight `maxLength`. */
const SHORTEST = ['a@b.co', 'a.co', 'http://a.co', 'a:b', '::1', '1.1.1.1', '/', 'YQ==']

const charactersFrom = (start: number, length: number) =>
  Array.from({ length }, (_, index) => String.fromCharCode(start + index))
const USUAL_CHARACTERS = ['a', 'A', '1', ...charactersFrom(33, 94), ' ']
const RANDOM_TRIES = 300

/** Texts that may fit all the parts, likeliest first. */
export function* sampleTexts(parts: readonly Schema[]): Generator<string> {
  const [least, most] = sizeRange(parts, 'Length')
  const format = valuesAt(parts, 'contentEncoding').includes('base64') ? 'byte' : valuesAt(parts, 'format')[0]
  const formatted = Object.hasOwn(BY_FORMAT, format) ? BY_FORMAT[format] : undefined
  const patterns: string[] = valuesAt(parts, 'pattern')
  for (let digit = 0; formatted && digit < 10; digit++) {
    const mark = digit ? String(digit) : ''
    yield formatted(mark.padEnd(least - formatted('', digit).length, 'x'), digit)
  }
  if (formatted) yield* SHORTEST
  if (!formatted && /^u?int\d/.test(format)) yield '1'.padEnd(least, '0')
  for (let count = 0; count < (patterns.length > 0 ? 1 : 50); count++)
    yield `${count || ''}string`.padEnd(least, 'x').slice(0, most)

  const trees = patterns.map((pattern) =>
    new RegExpParser().parsePattern(pattern, 0, pattern.length, { unicode: true }),
  )
  for (const tree of trees) {
    for (const repeats of new Set([1, 0, 2, least - 2, least - 1, least])) {
      const text = new Speller(
        () => 0,
        () => repeats,
      ).spell(tree)
      // A pattern with no anchor leaves room beside it.
      yield* new Set([text, text.padEnd(least, 'x'), text.padStart(least, 'x')])
    }
  }
  const below = seededChoices()
  for (let attempt = 0; trees.length > 0 && attempt < RANDOM_TRIES; attempt++) {
    const reach = 2 + below(Math.max(least, 8))
    yield new Speller(below, () => below(reach)).spell(trees[attempt % trees.length]!)
  }
  yield ''
}

/** Spells out a text that a pattern may match. Assertions are left to chance, and to the validator. */
class Speller {
  readonly #choose: (count: number) => number
  readonly #repeats: () => number
  readonly #captured = new Map<AST.CapturingGroup, string>()

  constructor(choose: (count: number) => number, repeats: () => number) {
    this.#choose = choose
    this.#repeats = repeats
  }

  spell(node: AST.Pattern | AST.Element): string {
    if (node.type === 'Character') return String.fromCodePoint(node.value)
    if (node.type === 'Backreference') return this.#captured.get([node.resolved].flat()[0]!) ?? ''
    if (node.type === 'Quantifier') {
      const length = Math.min(Math.max(this.#repeats(), node.min), node.max)
      return Array.from({ length }, () => this.spell(node.element)).join('')
    }
    if (!('alternatives' in node)) return node.type === 'Assertion' ? '' : (this.#pick(membersOf(node)) ?? '')
    const text = this.#pick<AST.Alternative>(node.alternatives)!
      .elements.map((element) => this.spell(element))
      .join('')
    if (node.type === 'CapturingGroup') this.#captured.set(node, text)
    return node.type === 'Assertion' ? '' : text
  }

  #pick<T>(choices: readonly T[]): T | undefined {
    return choices[this.#choose(choices.length)]
  }
}

const members = new WeakMap<AST.Node, string[]>()

function membersOf(node: AST.Node): string[] {
  if (!members.has(node)) {
    const test = new RegExp(node.raw, 'u')
    const usual = USUAL_CHARACTERS.filter((character) => test.test(character))
    members.set(
      node,
      usual.length > 0 ? usual : charactersFrom(0, 0xd800).filter((character) => test.test(character)),
    )
  }
  return members.get(node)!
}

/** The same run of choices each time, so that an example never changes between runs. */
function seededChoices(): (count: number) => number {
  let state = 1
  return (count) => {
    state = (state * 48_271) % 2_147_483_647
    return state % Math.max(count, 1)
  }
}

import { percentDecode } from '../formats/url/percent-decode.ts'
import { isSecretName, SECRET_STEM } from './secret-names.ts'

/** A stretch of a text. */
export type Span = readonly [start: number, end: number]

// Values are found by loops over one character class, and by searches. A loop over alternatives
// would overflow the engine's stack on a value of some megabytes.
const USER_INFO = /(:\/\/)([^\s/?#"']{1,256})(?=@)/g
// Base64 is hardly ever a plain word, as in "Basic plan".
const AFTER_SCHEME =
  /\b((?:Bearer +){1,2}|(?:Basic +){1,2}(?![A-Z]?[a-z]+(?![\w+/=-])))(?!(?:scheme|undefined|null|Bearer)\b)([\w.~+/=-]+)/g

const LONGEST_NAME = 64
const REST_OF_NAME = /(?:[\w.[\]-]|%5[BD]){0,64}/iy
/** A key of JSON may have spaces in it. */
const REST_OF_KEY = /[\w -]{0,64}(?="\s*:)/y
const BEFORE_QUOTED = /\\{0,3}["']?\s*[:=]\s*(\\{0,3}["'])/y
const BEFORE_ENCODED = /%22(?:%3A|:)(?:%20|\+)?%22/iy
const BEFORE_NESTED = /"\s*:\s*(?=[[{])/y
const BEFORE_BARE = /\\?["']\s*:\s*(?![\s[{])/y
const BEFORE_PART = /"\r\n(?:[^\r\n]{1,200}\r\n){0,4}\r\n/y
const REST_OF_TAG = /(?:\s[^<>]{0,400})?(?<!\/)>/y
/** A URL pattern's placeholder, or a value that the app failed to set. */
const NO_SECRET = /^(\{[\w-]+\}|undefined|null|true|false|\s*)$/

/** Where a URL or raw text has what looks like a credential, in order. Spans may overlap. */
export function secretSpans(text: string): Span[] {
  if (!SECRET_STEM.test(text) && !/@|Bearer|Basic/.test(text)) return []
  const spans = [...namedSpans(text)].filter(([start, end]) => !NO_SECRET.test(text.slice(start, end)))
  for (const pattern of [USER_INFO, AFTER_SCHEME]) {
    for (const { index, 0: whole, 1: lead } of text.matchAll(pattern))
      spans.push([index + lead!.length, index + whole.length])
  }
  return spans.toSorted((a, b) => a[0] - b[0])
}

function* namedSpans(text: string): Generator<Span> {
  const stems = new RegExp(SECRET_STEM, 'gi')
  for (let stem = stems.exec(text); stem; stem = stems.exec(text)) {
    const before = text.slice(Math.max(stem.index - LONGEST_NAME, 0), stem.index)
    const keyEnd = /"[\w -]*$/.test(before) ? after(REST_OF_KEY, text, stem.index) : undefined
    const lead = keyEnd ? before.replace(/[\w -]*$/, '') : before.replace(/(%[\dA-F]{2})?[\w-]*$/i, '$1')
    const end = keyEnd ?? after(REST_OF_NAME, text, stem.index)!
    const name = before.slice(lead.length) + text.slice(stem.index, end)
    stems.lastIndex = end
    if (!isSecretName(percentDecode(name))) continue
    for (const span of valuesAfter(text, end, lead, name)) {
      stems.lastIndex = Math.max(stems.lastIndex, span[1])
      yield span
    }
  }
}

/** What stands under the name that ends at `at`, and that follows `lead`. */
function valuesAfter(text: string, at: number, lead: string, name: string): Iterable<Span> {
  const upTo = (end: RegExp, start: number): Span[] => [[start, search(end, text, start)]]
  const prefix = /<([\w.-]+:)?$/.exec(lead)
  const content = prefix && after(REST_OF_TAG, text, at)
  if (content) return elementTexts(text, content, `</${prefix[1] ?? ''}${name}`)
  const part = lead.endsWith('name="') && after(BEFORE_PART, text, at)
  if (part) return upTo(/\r\n--/g, part)
  const quoted = after(BEFORE_QUOTED, text, at)
  if (quoted) return [[quoted, closingQuote(text, quoted)]]
  const encoded = after(BEFORE_ENCODED, text, at)
  if (encoded) return upTo(/(?<!%5C)%22|[&#\s]/gi, encoded)
  const nested = after(BEFORE_NESTED, text, at)
  if (nested) return nestedStrings(text, nested)
  const bare = after(BEFORE_BARE, text, at)
  if (bare) return isSecretName(name, 0) ? upTo(/[\s,\\\]}]/g, bare) : []
  if (text[at] === '=' && text[at + 1] !== '=') return upTo(/[&;#\s"']/g, at + 1)
  if (/^%3D$/i.test(text.slice(at, at + 3))) return upTo(/%26|[&;#\s"']/gi, at + 3)
  const afterColon = after(/:[ \t]{0,8}(?![\s[{])/y, text, at)
  if (!afterColon) return []
  // Only a line or an object starts with a key. In a sentence, as in "Unexpected token: x", it is a word.
  if (/(^|\n)[ \t]*$/.test(lead)) return upTo(/[\r\n]/g, afterColon)
  return /[{,] *$/.test(lead) ? upTo(/[\r\n,}]/g, afterColon) : []
}

function* elementTexts(text: string, start: number, closingTag: string): Generator<Span> {
  // With no tag after it, it is the name of an element in a message.
  if (text[start] === ' ' && !text.includes('<', start)) return
  let at = start
  while (at < text.length && !text.startsWith(closingTag, at)) {
    if (text.startsWith('<![CDATA[', at)) {
      const end = search(/]]>/g, text, at)
      yield [at + '<![CDATA['.length, end]
      at = end + ']]>'.length
    } else if (text[at] === '<') {
      at = search(/>/g, text, at) + 1
    } else {
      const end = search(/</g, text, at)
      yield [at, end]
      at = end
    }
  }
  // An empty span hides nothing, but keeps the search from reading this stretch again.
  yield [at, at]
}

/** The strings of the JSON object or array at `start`, but for its keys. */
function* nestedStrings(text: string, start: number): Generator<Span> {
  let depth = 0
  let at = start
  do {
    if (text[at] === '"') {
      const end = closingQuote(text, at + 1)
      if (after(/"\s{0,8}:/y, text, end) === undefined) yield [at + 1, end]
      at = end
    } else {
      depth += '[{'.includes(text[at]!) ? 1 : -1
    }
    at = search(/["[\]{}]/g, text, at + 1)
  } while (depth > 0 && at < text.length)
  yield [at, at]
}

/** The end of the string that starts at `start`. In JSON within JSON, its quotes are escaped themselves. */
function closingQuote(text: string, start: number): number {
  const quote = text[start - 1]!
  const escapes = backslashesBefore(text, start - 1)
  for (let at = text.indexOf(quote, start); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (backslashesBefore(text, at) % (2 * escapes + 2) === escapes) return at - escapes
  }
  return text.length
}

function backslashesBefore(text: string, at: number): number {
  let count = 0
  while (text[at - count - 1] === '\\') count++
  return count
}

/** The end of what a sticky pattern matches at `at`. */
function after(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at
  return pattern.test(text) ? pattern.lastIndex : undefined
}

/** The next match of a global pattern, or else the text's end. */
function search(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from
  return pattern.exec(text)?.index ?? text.length
}

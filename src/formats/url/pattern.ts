import { decodeQueryText, groupFields, percentDecode, splitQuery } from './percent-decode.ts'
import { asHttpUrl } from './socket-url.ts'
import type { Template } from './template.ts'
import { ANY_TEXT, parseTemplate } from './template.ts'

export interface UrlPattern {
  /** Undefined matches any origin. */
  readonly origin: Template | undefined
  readonly segments: readonly Template[]
  /** The pattern ends in `*`, so anything may follow `segments` and a slash. */
  readonly takesRest: boolean
  /** Undefined ignores the query. */
  readonly query: ReadonlyMap<string, Template[]> | undefined
  /** The path as the user wrote it. */
  readonly path: string
}

const PIECES = /^((?:[a-z][a-z\d+.-]*:)?\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i

// A test's patterns mostly have one origin, which is then parsed and held once.
let latest: { authority: string; origin: Template } | undefined

/** With `isLiteral`, braces, colons and stars stand for themselves. */
export function parseUrlPattern(source: string, isLiteral = false): UrlPattern {
  const [, authority, rawPath = '', rawQuery] = PIECES.exec(source)!
  const refuse = (why: string): never => {
    throw new TypeError(`The URL pattern ${JSON.stringify(source.replace(/\/\/[^/]*@/, '//***@'))} ${why}.`)
  }
  if (source === '' || source !== source.trim()) refuse('is empty, or starts or ends with white space')
  if (!authority && /^(https?:|wss?:|[\w.-]+:\d+(\/|$))/i.test(rawPath))
    refuse('needs to start like "http://" or "/"')

  const pieces = withoutDotSegments(rawPath.replace(/^\//, '').split('/'))
  const takesRest = !isLiteral && pieces.at(-1) === '*'
  if (takesRest) pieces.pop()
  const parse = (text: string, decode: typeof percentDecode) =>
    isLiteral ? decode(text) : parseTemplate(text, decode)
  const segments = pieces.map((piece) => {
    if (isLiteral) return percentDecode(piece)
    return piece === '*' ? ANY_TEXT : parseTemplate(piece.replace(/^:([A-Za-z_]\w*)/, '{$1}'), percentDecode)
  })
  const fields = splitQuery(rawQuery ?? '').map(
    ([name, value]) => [decodeQueryText(name), parse(value, decodeQueryText)] as const,
  )
  if (authority !== undefined && authority !== latest?.authority)
    latest = { authority, origin: parseOrigin(asHttpUrl(authority), refuse) }
  const origin = authority === undefined ? undefined : latest!.origin

  const query = rawQuery === undefined ? undefined : groupFields(fields)
  const pattern = {
    origin,
    segments,
    takesRest,
    query,
    path: rawPath.startsWith('/') ? rawPath : `/${rawPath}`,
  }
  const names = placeholdersOf(pattern)
  if (new Set(names).size < names.length) refuse('uses one placeholder name twice')
  return pattern
}

export function placeholdersOf({ origin = '', segments, query }: UrlPattern): string[] {
  return [origin, ...segments, ...[...(query?.values() ?? [])].flat()]
    .flatMap((template) => (typeof template === 'string' ? [] : template.names))
    .filter(Boolean)
}

/** Puts a pattern that is only a path under `base`, as an HTTP client does with its base URL. */
export function underBase(pattern: UrlPattern, base: UrlPattern | undefined): UrlPattern {
  if (!base || pattern.origin !== undefined) return pattern
  const prefix = base.segments.at(-1) === '' ? base.segments.slice(0, -1) : base.segments
  return {
    ...pattern,
    origin: base.origin,
    segments: [...prefix, ...pattern.segments],
    path: base.path.replace(/\/$/, '') + pattern.path,
  }
}

function withoutDotSegments(pieces: string[]): string[] {
  const kept: string[] = []
  for (const piece of pieces) {
    if (piece === '..') kept.pop()
    else if (piece !== '.') kept.push(piece)
  }
  return /^\.\.?$/.test(pieces.at(-1)!) ? [...kept, ''] : kept
}

function parseOrigin(authority: string, refuse: (why: string) => never): Template {
  if (authority.includes('@'))
    refuse('has credentials, which travel in a header. Expect them with basicAuth()')
  if (!/^https?:/i.test(authority)) refuse('needs to start with "http://" or "https://"')
  if (!/[{*]/.test(authority)) return URL.parse(authority)?.origin ?? refuse('has an invalid host or port')
  const withoutDefaultPort = authority.replace(/^(http:.*):80$|^(https:.*):443$/i, '$1$2')
  const template = parseTemplate(withoutDefaultPort.replaceAll('*', '{__any}'), (text) => text.toLowerCase())
  if (typeof template === 'string') return refuse('has an invalid host or port')
  return {
    ...template,
    source: authority,
    names: template.names.map((name) => (name === '__any' ? '' : name)),
  }
}

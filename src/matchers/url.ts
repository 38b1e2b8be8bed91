import type { UrlPattern } from '../formats/url/pattern.ts'
import { parseUrlPattern, underBase } from '../formats/url/pattern.ts'
import { decodeFields, decodeQueryText, pathSegments, percentDecode } from '../formats/url/percent-decode.ts'
import type { Template } from '../formats/url/template.ts'
import { matchTemplate } from '../formats/url/template.ts'
import { refuse } from '../platform/arguments.ts'
import { isRegExp } from '../platform/type-tag.ts'
import type { BufferedRequest, PathParams } from '../request/request.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { Check, Scope } from './matcher.ts'
import { compareFields } from './values/compare-fields.ts'
import type { Difference } from './values/difference.ts'
import { NO_DIFFERENCES } from './values/difference.ts'
import { compareValue, describeFlexible, expectedText } from './values/expected.ts'
import type { AsymmetricMatcher } from './values/kinds.ts'
import { isFlexible } from './values/kinds.ts'

/** A URL pattern, a literal `URL`, a RegExp, or a test of the whole URL's text. */
export type ExpectedUrl = string | URL | RegExp | ((url: string) => unknown) | AsymmetricMatcher

export function urlCheck(where: string, url: ExpectedUrl): Check {
  if (typeof url === 'string') return new PatternCheck(url, parseUrlPattern(url))
  if (isRegExp(url)) return regExpCheck(url)
  if (isFlexible(url)) {
    const expected = expectedText(where, url)
    return {
      description: 'URL',
      target: { text: describeFlexible(expected) },
      differences: (request, scope) =>
        compareValue({ subject: 'URL', expected, received: request.url.href }, scope),
    }
  }
  const { href } = Object(url) as Partial<URL>
  if (typeof href !== 'string') refuse(where, 'a URL as a string, URL or RegExp', url)
  return new PatternCheck(href, parseUrlPattern(href, true))
}

function regExpCheck(expected: RegExp): Check {
  const stateless = new RegExp(expected, `${expected.flags.replace(/[dgy]/g, '')}d`)
  return {
    description: 'URL',
    target: { text: String(expected) },
    differences(request) {
      const { href, pathname, search } = request.url
      const match = stateless.exec(href) ?? stateless.exec(pathname + search)
      if (!match) return [{ subject: 'URL', expected, received: href }]
      addParams(request, decodedGroups(match))
      return NO_DIFFERENCES
    },
  }
}

/** Decodes named groups as placeholders are decoded: within the query, a plus is a space. */
function decodedGroups({ groups = {}, indices, input }: RegExpExecArray): PathParams {
  const queryStart = input.includes('?') ? input.indexOf('?') : Infinity
  const decode = (name: string, text: string) =>
    indices!.groups![name]![0] > queryStart ? decodeQueryText(text) : percentDecode(text)
  return Object.fromEntries(Object.entries(groups).map(([name, text]) => [name, text && decode(name, text)]))
}

class PatternCheck implements Check {
  readonly description = 'URL'
  readonly target: Check['target']
  readonly #written: UrlPattern
  #resolved: UrlPattern
  #resolvedBase: UrlPattern | undefined

  constructor(text: string, written: UrlPattern) {
    this.target = { text, pattern: (scope) => this.#patternIn(scope) }
    this.#written = written
    this.#resolved = written
  }

  differences(request: BufferedRequest, scope: Scope): readonly Difference[] {
    return patternDifferences(this.#patternIn(scope), request, scope)
  }

  #patternIn({ base }: Scope): UrlPattern {
    if (base !== this.#resolvedBase) {
      this.#resolvedBase = base
      this.#resolved = underBase(this.#written, base)
    }
    return this.#resolved
  }
}

function patternDifferences(
  pattern: UrlPattern,
  request: BufferedRequest,
  scope: Scope,
): readonly Difference[] {
  const { url } = request
  const params: PathParams = {}
  let differences: Difference[] = []
  if (pattern.origin !== undefined && !matchTemplate(pattern.origin, url.origin, params)) {
    differences.push({
      subject: 'URL',
      path: 'origin',
      expected: sourceOf(pattern.origin),
      received: url.origin,
    })
  }
  const segments = scope.ignoresMatrix ? pathSegments(url.pathname.replace(/;[^/]*/g, '')) : request.segments
  if (!matchesPath(pattern, segments, params)) {
    differences.push({
      subject: 'URL',
      path: 'path',
      expected: filledPath(pattern, url),
      received: url.pathname,
    })
  }
  if (pattern.query) differences = differences.concat(queryDifferences(pattern.query, url, params))
  addParams(request, params)
  return differences
}

function matchesPath({ segments, takesRest }: UrlPattern, received: string[], params: PathParams): boolean {
  if (takesRest ? received.length <= segments.length : received.length !== segments.length) return false
  return segments.every((segment, index) => matchTemplate(segment, received[index]!, params))
}

/** The pattern's path with the request's text wherever they agree, so that only the real difference shows. */
function filledPath(pattern: UrlPattern, url: URL): string {
  const written = pattern.path.slice(1).split('/')
  if (written.length !== pattern.segments.length + Number(pattern.takesRest)) return pattern.path
  const sent = url.pathname.slice(1).split('/')
  const decoded = pathSegments(url.pathname)
  const agrees = (index: number) =>
    index < pattern.segments.length && matchTemplate(pattern.segments[index]!, decoded[index] ?? '/', {})
  return `/${written.map((piece, index) => (agrees(index) ? (sent[index] ?? piece) : piece)).join('/')}`
}

function queryDifferences(
  query: NonNullable<UrlPattern['query']>,
  url: URL,
  params: PathParams,
): Difference[] {
  const received = decodeFields(url.search.slice(1))
  for (const [name, values] of received) {
    if (values.length > 1) received.set(name, alignedWith(query.get(name) ?? [], values))
  }
  return compareFields({
    expected: query,
    received,
    rule: 'exact',
    compare(path, template, value) {
      if (template !== undefined && value !== undefined && matchTemplate(template, value, params)) return []
      return [{ subject: 'query', path, expected: template && sourceOf(template), received: value }]
    },
  })
}

/** Reorders repeated values so that each literal of the pattern faces its equal. */
function alignedWith(templates: readonly Template[], values: string[]): string[] {
  const rest = [...values]
  const paired = templates.map((template) => {
    const index = rest.indexOf(template as string)
    return index < 0 ? undefined : rest.splice(index, 1)[0]
  })
  return [...paired.map((value) => value ?? rest.shift()!), ...rest]
}

function sourceOf(template: Template): string {
  return typeof template === 'string' ? template : template.source
}

function addParams(request: BufferedRequest, params: PathParams): void {
  request.params = request.params === NO_PARAMS ? params : { ...request.params, ...params }
}

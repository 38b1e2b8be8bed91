import { stringifyJson } from '../formats/json.ts'
import { decodeQueryText, splitQuery } from '../formats/url/percent-decode.ts'
import { allOf } from '../matchers/logic.ts'
import type { RequestMatcher } from '../matchers/matcher.ts'
import { queryParamCount } from '../matchers/query.ts'
import { method, requestTo } from '../matchers/target.ts'
import { expectedBody } from './expected-body.ts'
import type { HarEntry } from './format.ts'
import type { Volatile } from './volatile.ts'
import { ANY_VALUE } from './volatile.ts'

export interface ExpectedRequest {
  readonly matcher: RequestMatcher
  /** The same for two entries that are the same call. */
  readonly key: string
}

export function expectedRequest(
  request: HarEntry['request'],
  volatile: Volatile,
  ignoreOrigin: boolean,
): ExpectedRequest {
  const url = new URL(request.url)
  const pattern = (ignoreOrigin ? '' : url.origin) + patternOf(url, volatile)
  const [content, expected] = expectedBody(request, volatile) ?? []
  return {
    // A pattern with no query would take any.
    matcher: allOf(
      method(request.method),
      requestTo(pattern),
      ...(pattern.includes('?') ? [] : [queryParamCount(0)]),
      ...(content ? [content] : []),
    ),
    key: stringifyJson([request.method, pattern, describe(expected)]),
  }
}

function describe(expected: unknown): unknown {
  if (expected === ANY_VALUE || expected instanceof RegExp) return [String(expected as RegExp)]
  if (typeof expected !== 'object' || expected === null || ArrayBuffer.isView(expected)) return expected
  return Object.entries(expected).map(([key, value]) => [key, describe(value)])
}

function patternOf({ pathname, search }: URL, volatile: Volatile): string {
  let placeholders = 0
  const placeholder = () => `{any${++placeholders}}`
  const literal = (text: string) =>
    volatile
      .split(text)
      .map((piece) => piece.replace(/[{*]/g, (sign) => (sign === '{' ? '%7B' : '%2A')))
      .reduce((all, piece) => all + placeholder() + piece)
  const path = literal(pathname.replaceAll('/:', '/%3A'))
  const fields = splitQuery(search.slice(1)).map(
    ([name, value]) =>
      `${name}=${value && volatile.isIgnored(decodeQueryText(name)) ? placeholder() : literal(value)}`,
  )
  return fields.length > 0 ? `${path}?${fields.join('&')}` : path
}

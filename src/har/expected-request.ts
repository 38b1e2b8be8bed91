import { stringifyJson } from '../formats/json.ts'
import { patternOf } from '../formats/url/to-pattern.ts'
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
  { ignoreOrigin }: { ignoreOrigin: boolean },
): ExpectedRequest {
  const url = new URL(request.url)
  const path = patternOf(url, {
    name: 'any',
    isOpen: (name) => volatile.isIgnored(name),
    split: (text) => volatile.split(text),
  })
  const pattern = ignoreOrigin ? path : url.origin + path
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

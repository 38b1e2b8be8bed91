import { body } from '../../matchers/body.ts'
import type { ExpectedPart } from '../../matchers/forms.ts'
import { allOf } from '../../matchers/logic.ts'
import type { RequestMatcher } from '../../matchers/matcher.ts'
import { queryParamCount } from '../../matchers/query.ts'
import { method, requestTo } from '../../matchers/target.ts'
import type { Bytes } from '../../platform/bytes.ts'
import { toBytes } from '../../platform/bytes.ts'
import { stringifyJson, parseJson } from '../../request/json.ts'
import { parseMultipart } from '../../request/multipart.ts'
import { decodeFields, decodeQueryText, groupFields, splitQuery } from '../../url/percent-decode.ts'
import { pathStep } from '../../values/compare-json.ts'
import type { HarEntry } from './format.ts'
import { decodeBase64, fieldOf } from './format.ts'
import type { Volatile } from './volatile.ts'
import { ANY_VALUE } from './volatile.ts'

type RecordedRequest = HarEntry['request']

export interface ExpectedRequest {
  readonly matcher: RequestMatcher
  /** The same for two entries that are the same call. */
  readonly key: string
}

export function expectedRequest(
  request: RecordedRequest,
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

/** The matcher, and what it was made from. Undefined when the file does not have the body whole. */
function expectedBody(request: RecordedRequest, volatile: Volatile): [RequestMatcher, unknown] | undefined {
  const { postData, headers, bodySize } = request
  const mediaType = fieldOf(headers, 'content-type') ?? postData?.mimeType ?? ''
  const field = (name: string, value: string) =>
    volatile.isIgnored(name) ? ANY_VALUE : volatile.expectedText(value)
  const form = (fields: Array<readonly [string, string]>): [RequestMatcher, unknown] => {
    const expected = Object.fromEntries(
      groupFields(fields.map(([name, value]) => [name, field(name, value)])),
    )
    return [body().form(expected), expected]
  }
  const isForm = /x-www-form-urlencoded/i.test(mediaType)
  if (!postData?.text) {
    if (isForm && postData?.params?.length)
      return form(postData.params.map(({ name, value = '' }) => [name, value]))
    const hadBody = mediaType || bodySize > 0 || Number(fieldOf(headers, 'content-length')) > 0
    return hadBody || /^(GET|HEAD)$/.test(request.method) ? undefined : [body().isEmpty(), '']
  }
  // Browsers save a compressed body as if it were text, which ruins it.
  if (fieldOf(headers, 'content-encoding')) return undefined

  const isBinary = postData.encoding === 'base64'
  const content = isBinary ? decodeBase64(postData.text, 'request body') : postData.text
  if (/^multipart\//i.test(mediaType)) {
    const parts = expectedParts(content, mediaType, field)
    return parts && [body().multipartForm(parts), parts]
  }
  if (typeof content !== 'string') return [body().bytes(content), postData.text]
  if (content.includes('\uFFFD')) return undefined
  const json = attempt(() => expectedJson(parseJson(content, Infinity), '$', volatile))
  if (json !== undefined) return [body().json(json as object), json]
  if (isForm)
    return form(
      [...decodeFields(content)].flatMap(([name, values]) => values.map((value) => [name, value] as const)),
    )
  const text = volatile.expectedText(content)
  const xml = text === content && /xml/i.test(mediaType) ? attempt(() => body().xml(content)) : undefined
  return [xml ?? body().string(text), text]
}

function expectedJson(value: unknown, path: string, volatile: Volatile): unknown {
  if (typeof value === 'string') return volatile.expectedText(value)
  if (typeof value !== 'object' || value === null) return value
  const member = (key: string | number, item: unknown) => {
    const at = path + pathStep(key)
    return volatile.isIgnored(at, ...(typeof key === 'string' ? [key] : []))
      ? ANY_VALUE
      : expectedJson(item, at, volatile)
  }
  if (Array.isArray(value)) return value.map((item, index) => member(index, item))
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, member(key, item)]))
}

function expectedParts(
  content: string | Bytes,
  mediaType: string,
  field: (name: string, value: string) => ExpectedPart,
): Record<string, ExpectedPart[]> | undefined {
  const parts = attempt(() => parseMultipart(toBytes(content), mediaType))?.map(
    (part): [string, ExpectedPart] => {
      const { name, filename } = part
      const expected = field(name, part.text())
      if (filename === undefined || expected === ANY_VALUE) return [name, expected]
      // Browsers leave a file's content out, or save it as text whatever it is.
      const isWhole =
        typeof expected === 'string' &&
        (typeof content !== 'string' || /^[^\uFFFD\x80-\x9f]+$/.test(expected))
      const isText = /^text\/|json|xml/.test(part.mediaType ?? '')
      return [
        name,
        isWhole && (isText || typeof content !== 'string')
          ? { filename, content: part.bytes() }
          : { filename },
      ]
    },
  )
  return parts && Object.fromEntries(groupFields(parts))
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

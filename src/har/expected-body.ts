import { parseJson } from '../formats/json.ts'
import { parseMultipart } from '../formats/multipart.ts'
import { decodeFields, groupFields } from '../formats/url/percent-decode.ts'
import { body } from '../matchers/body.ts'
import type { ExpectedPart } from '../matchers/forms.ts'
import type { RequestMatcher } from '../matchers/matcher.ts'
import { pathStep } from '../matchers/values/compare-json.ts'
import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'
import type { HarEntry } from './format.ts'
import { decodeBase64, fieldOf } from './format.ts'
import type { Volatile } from './volatile.ts'
import { ANY_VALUE } from './volatile.ts'

/** The matcher, and what it was made from. Undefined when the file does not have the body whole. */
export function expectedBody(
  request: HarEntry['request'],
  volatile: Volatile,
): [RequestMatcher, unknown] | undefined {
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

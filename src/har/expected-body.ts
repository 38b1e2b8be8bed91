import { decodeText } from '../formats/charset.ts'
import { parseJson } from '../formats/json.ts'
import { decodeFields } from '../formats/url/percent-decode.ts'
import { body } from '../matchers/body.ts'
import { pathStep } from '../matchers/values/compare-json.ts'
import type { ExpectedBody } from './expected-form.ts'
import { expectedForm, expectedMultipart, formOfParams, multipartOfParams } from './expected-form.ts'
import type { HarEntry } from './format.ts'
import { fieldOf } from './format.ts'
import { isDamage, readContent } from './saved-content.ts'
import type { Volatile } from './volatile.ts'
import { ANY_VALUE } from './volatile.ts'

/** Undefined when the file does not have the body whole. */
export function expectedBody(request: HarEntry['request'], volatile: Volatile): ExpectedBody | undefined {
  const { postData, headers } = request
  const mediaType = fieldOf(headers, 'content-type') || postData?.mimeType || ''
  const isForm = /x-www-form-urlencoded/i.test(mediaType)
  const isMultipart = /^multipart\//i.test(mediaType)
  const params = [postData?.params ?? []].flat().filter(wasSent)
  if (!postData?.text) {
    if (params.length > 0 && isForm) return formOfParams(params, volatile)
    if (params.length > 0 && isMultipart) return multipartOfParams(params, volatile)
    return wasEmpty(request, mediaType) ? [body().isEmpty(), ''] : undefined
  }
  // Browsers save a compressed body as if it were text, which ruins it. What still reads as JSON was undone first.
  if (fieldOf(headers, 'content-encoding')) return asJson(postData.text, volatile)

  const { text, encoding } = postData
  const content = readContent({
    text,
    encoding,
    mediaType,
    size: volatile.isMasked ? -1 : Number(request.bodySize),
    what: 'request body',
  })
  if (isDamage(content)) return undefined
  if (isMultipart) {
    const parts = attempt(() => expectedMultipart(content, mediaType, volatile))
    return parts ?? (params.length > 0 ? multipartOfParams(params, volatile) : undefined)
  }
  // Matchers read a body without its byte-order mark.
  if (typeof content === 'string') return expectedText(content.replace(/^\uFEFF/, ''), mediaType, volatile)
  // A proxy may save any body as base64, and JSON is still to be compared as JSON.
  const isText = /json|xml|urlencoded/i.test(mediaType) || (volatile.isMasked && /^text\//i.test(mediaType))
  const decoded = isText ? attempt(() => decodeText(content, mediaType, true)) : undefined
  const asText = decoded && !decoded.includes('\0') ? expectedText(decoded, mediaType, volatile) : undefined
  return asText ?? [body().bytes(content), text]
}

/** An API client's editor also holds rows that are blank or switched off. */
function wasSent(param: { name: unknown; value?: unknown; disabled?: unknown } | null): boolean {
  if (typeof param?.name !== 'string' || param.disabled === true) return false
  return param.name !== '' || Boolean(param.value)
}

function wasEmpty({ method, headers, bodySize }: HarEntry['request'], mediaType: string): boolean {
  const length = fieldOf(headers, 'content-length')
  if (/^(GET|HEAD)$/.test(method)) return false
  if (length !== undefined) return Number(length) === 0
  return !mediaType && !(bodySize > 0) && !fieldOf(headers, 'transfer-encoding')
}

function expectedText(content: string, mediaType: string, volatile: Volatile): ExpectedBody | undefined {
  if (content.includes('\uFFFD') || !content.isWellFormed()) return undefined
  const json = asJson(content, volatile)
  if (json) return json
  if (/x-www-form-urlencoded/i.test(mediaType)) {
    const fields = [...decodeFields(content)].flatMap(([name, values]) =>
      values.map((value) => [name, volatile.expectedField(name, value)] as const),
    )
    return expectedForm(fields)
  }
  const text = volatile.expectedText(content)
  const xml = text === content && /xml/i.test(mediaType) ? attempt(() => body().xml(content)) : undefined
  return [xml ?? body().string(text), text]
}

function asJson(text: string, volatile: Volatile): ExpectedBody | undefined {
  return attempt((): ExpectedBody => {
    const json = expectedJson(parseJson(text, Infinity), '$', volatile)
    return [body().json(json as object), json]
  })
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

function attempt<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

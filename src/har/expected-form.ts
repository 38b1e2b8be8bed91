import { escapeRegExp } from '../formats/escape-regexp.ts'
import { parseMultipart } from '../formats/multipart.ts'
import { decodeQueryText, groupFields } from '../formats/url/percent-decode.ts'
import { body } from '../matchers/body.ts'
import type { ExpectedPart } from '../matchers/forms.ts'
import type { RequestMatcher } from '../matchers/matcher.ts'
import type { ExpectedText } from '../matchers/values/expected.ts'
import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'
import type { HarEntry } from './format.ts'
import type { Volatile } from './volatile.ts'
import { ANY_VALUE } from './volatile.ts'

/** The matcher, and what it was made from. */
export type ExpectedBody = [RequestMatcher, unknown]

type Params = NonNullable<NonNullable<HarEntry['request']['postData']>['params']>

const TEXT_TYPE = /^text\/|json|xml/
const PERCENT_ENCODED = /^(?:[\w.~*!'()+-]|%[\dA-F]{2})*$/i

export function expectedForm(fields: ReadonlyArray<readonly [string, ExpectedText]>): ExpectedBody {
  const expected = Object.fromEntries(groupFields(fields))
  return [body().form(expected), expected]
}

/** HAR does not say whether `params` are decoded, and tools differ. A value that can be read both ways may be either. */
export function formOfParams(params: Params, volatile: Volatile): ExpectedBody {
  const fields = params.map(({ name, value }) => [name, String(value ?? '')] as const)
  const mayBeEncoded = fields.flat().every((text) => PERCENT_ENCODED.test(text))
  return expectedForm(
    fields.map(([savedName, value]) => {
      const name = mayBeEncoded && savedName.includes('%') ? decodeQueryText(savedName) : savedName
      const expected = volatile.expectedField(name, value)
      const decoded = mayBeEncoded ? decodeQueryText(value) : value
      if (expected !== value || decoded === value) return [name, expected]
      return [name, new RegExp(`^(${escapeRegExp(value)}|${escapeRegExp(decoded)})$`)]
    }),
  )
}

export function expectedMultipart(
  content: string | Bytes,
  mediaType: string,
  volatile: Volatile,
): ExpectedBody {
  const isExact = typeof content !== 'string'
  return partsOf(
    parseMultipart(toBytes(content), mediaType).map((part) => {
      const { name, filename } = part
      const expected = volatile.expectedField(name, part.text())
      if (filename === undefined || expected === ANY_VALUE) return [name, expected]
      const isWhole = typeof expected === 'string' && (isExact || isWholeText(expected, part.mediaType))
      return [name, isWhole ? { filename, content: part.bytes() } : { filename }]
    }),
  )
}

export function multipartOfParams(params: Params, volatile: Volatile): ExpectedBody {
  return partsOf(
    params.map(({ name, value, fileName, contentType }) => {
      // Chrome writes this word in place of a file's content.
      const text =
        /string|number|boolean/.test(typeof value) && value !== '(binary)' ? String(value) : undefined
      if (volatile.isIgnored(name) || (!fileName && text === undefined)) return [name, ANY_VALUE]
      if (!fileName) return [name, volatile.expectedText(text!)]
      // Insomnia has the file's whole path.
      const filename = fileName.replace(/^.*[/\\]/, '')
      return [name, text && isWholeText(text, contentType) ? { filename, content: text } : { filename }]
    }),
  )
}

function partsOf(parts: ReadonlyArray<readonly [string, ExpectedPart]>): ExpectedBody {
  const expected = Object.fromEntries(groupFields(parts))
  return [body().multipartForm(expected), expected]
}

/** Tools leave a file's content out, or save it as text whatever it is. */
function isWholeText(text: string, mediaType: string | undefined): boolean {
  return TEXT_TYPE.test(mediaType ?? '') && /^[^\uFFFD\x80-\x9f]+$/.test(text)
}

import type { Bytes } from '../platform/bytes.ts'
import { allowsBody } from '../responses/reply.ts'
import { responseType } from './entry.ts'
import type { ToolEntry } from './format.ts'
import { fieldOf } from './format.ts'
import type { Damage } from './saved-content.ts'
import { CUT_SHORT, isChunkList, isDamage, readContent } from './saved-content.ts'

export interface RecordedBody {
  /** Text is already decoded. Undefined for a response with no body. */
  readonly content: string | Bytes | undefined
  /** The Content-Encoding that is still to be undone. */
  readonly coding?: string | undefined
}

const NO_BODY: RecordedBody = { content: undefined }
const NOT_SAVED: Damage = { damage: 'was not saved' }

/** Compressed or in chunks, an empty body still takes some bytes. */
const LONGEST_EMPTY = 64

/** How gzip and zstd begin. */
const SIGNATURES = [
  [0x1f, 0x8b],
  [0x28, 0xb5, 0x2f, 0xfd],
]

export function recordedBody(entry: ToolEntry): RecordedBody | Damage {
  const { status, content, headers } = entry.response
  const { text } = content
  if (status <= 0 || entry.request.method === 'HEAD' || (!allowsBody(status) && status !== 304))
    return NO_BODY
  const isRedirection = status >= 300 && status < 400
  const isUnread = isRedirection || /^(ping|beacon)$/.test(entry._resourceType ?? '')
  if (!text) return isUnread || wasEmpty(entry) ? NO_BODY : NOT_SAVED

  const coding = fieldOf(headers, 'content-encoding')
  // Early versions of Polly.js mark nothing.
  const isHex = content._isBinary === true || (coding !== undefined && text.startsWith('["1f8b08'))
  const encoding = isHex ? 'hex' : content.encoding
  const mediaType = responseType(entry) ?? ''
  // Masking changes a body's length.
  const size = entry._isMasked ? -1 : Number(content.size)
  const read = readContent({ text, encoding, mediaType, size, what: 'response body' })
  if (isDamage(read)) return isRedirection && status !== 304 ? NO_BODY : read
  if (/truncated/i.test(String(content.comment))) return CUT_SHORT
  if (!coding) return { content: read }
  if (typeof read === 'string')
    return read.startsWith('\x1f') ? { damage: 'was garbled by being saved as text' } : { content: read }
  const isCompressed = (Boolean(encoding) && isChunkList(text)) || looksCompressed(read, coding, mediaType)
  return { content: read, coding: isCompressed ? coding : undefined }
}

function wasEmpty({ response: { content, headers, bodySize } }: ToolEntry): boolean {
  const length = fieldOf(headers, 'content-length')
  if (length === '0') return true
  // Safari and Chrome give a size of 0 to a body that they no longer had.
  if (content.size > 0 || (Number(length) > 0 && !fieldOf(headers, 'content-encoding'))) return false
  const isJson = /json/i.test(content.mimeType ?? '')
  if (Number(length) > LONGEST_EMPTY || (isJson && content.text === undefined && bodySize > LONGEST_EMPTY))
    return false
  return content.text === '' || Number(content.size ?? -1) === 0
}

/** HAR has a body saved with its Content-Encoding undone, but a proxy may save what it saw. */
function looksCompressed(bytes: Bytes, coding: string, mediaType: string): boolean {
  if (/^identity$/i.test(coding) || /zip|zstd/i.test(mediaType)) return false
  if (SIGNATURES.some((signature) => signature.every((byte, index) => bytes[index] === byte))) return true
  // Brotli and deflate have no signature, but do not pass for text.
  const isText = /^text\/|json|xml|script/i.test(mediaType) && !/charset="?(?!"?utf-?8)/i.test(mediaType)
  return isText && /^(br|deflate)$/i.test(coding) && !isPlainText(bytes)
}

function isPlainText(bytes: Bytes): boolean {
  return bytes.subarray(0, 1024).every((byte) => byte >= 0x20 || (byte >= 9 && byte <= 13))
}

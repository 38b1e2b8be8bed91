import { isJsonText } from '../formats/json.ts'
import type { Bytes } from '../platform/bytes.ts'
import { concatBytes, encodeText, fromBinaryText } from '../platform/bytes.ts'

const BINARY_TYPE =
  /^(image\/(?!svg)|(font|audio|video)\/|[^;]*(octet-stream|pdf|zip|wasm|protobuf|msgpack|cbor|font))/i
const BASE64 = /^[A-Za-z\d+/]+={0,2}$/
/** Firefox saves only so much of a body. */
const FIREFOX_LIMIT = 2 ** 20

export interface SavedContent {
  readonly text: string
  readonly encoding: string | undefined
  readonly mediaType: string
  /** The body's length in bytes, by the tool's account. */
  readonly size: number
  /** Names it in an error. */
  readonly what: string
}

/** Why a saved body is not the one that was sent. */
export interface Damage {
  readonly damage: string
}

export const CUT_SHORT: Damage = { damage: 'was cut short' }

export function isDamage(content: unknown): content is Damage {
  return typeof content === 'object' && content !== null && 'damage' in content
}

/** A body from the text that a tool saved for it: as bytes, or as text that is already decoded. */
export function readContent(saved: SavedContent): string | Bytes | Damage {
  const { text, size } = saved
  const encoding = saved.encoding?.toLowerCase()
  if (encoding === 'base64' || encoding === 'hex') {
    const bytes = decoded(saved, encoding)
    return areCutShort(bytes, saved) ? CUT_SHORT : bytes
  }
  if (encoding && !/^(utf-?8|text|none|identity)$/.test(encoding))
    return { damage: `was saved in the unknown encoding ${JSON.stringify(encoding)}` }
  // Some tools forget to mark base64, which the size then gives away.
  const isUnmarked =
    text.length % 4 === 0 &&
    size !== text.length &&
    size === Math.floor(text.replace(/=+$/, '').length * 0.75)
  if (isUnmarked && BINARY_TYPE.test(saved.mediaType) && BASE64.test(text)) return fromBase64(text)
  if (BINARY_TYPE.test(saved.mediaType) && /[^\0-\x7f]/.test(text)) return bytesSavedAsText(text, size)
  return isCutShort(saved) ? CUT_SHORT : text
}

function decoded({ text, what }: SavedContent, encoding: 'base64' | 'hex'): Bytes {
  try {
    return concatBytes(chunksOf(text).map(encoding === 'hex' ? fromHex : fromBase64))
  } catch {
    throw new Error(`its ${what} is marked as ${encoding}, but is not`)
  }
}

/** Polly.js saves a compressed body as a JSON list of its chunks. */
export function isChunkList(text: string): boolean {
  return text.startsWith('[')
}

function chunksOf(text: string): string[] {
  return isChunkList(text) ? JSON.parse(text) : [text]
}

function bytesSavedAsText(text: string, size: number): string | Bytes | Damage {
  const isLatin1 = text.length === size && !/[\u0100-\uffff]/.test(text)
  if (isLatin1) return fromBinaryText(text)
  const isWhole =
    text.isWellFormed() && !text.includes('\uFFFD') && (!(size > 0) || size === encodeText(text).length)
  return isWhole ? text : { damage: 'was garbled by being saved as text' }
}

/** A size alone proves nothing: people edit their recordings, and tools count in different ways. */
function isCutShort({ text, size, mediaType }: SavedContent): boolean {
  if (!(size > text.length) || size <= encodeText(text).length) return false
  if (text.length === FIREFOX_LIMIT) return true
  return /^[^;]*[/+]json\s*(;|$)/i.test(mediaType) && /^\s*[[{]/.test(text) && !isJsonText(text)
}

/** Some tools give the length of the encoded text as the size. */
function areCutShort(bytes: Bytes, saved: SavedContent): boolean {
  if (!(saved.size > bytes.length) || saved.size === saved.text.length) return false
  if (bytes.length === FIREFOX_LIMIT || saved.text.length === FIREFOX_LIMIT) return true
  // Compressed bytes may start with a bracket, but are no text.
  const text = new TextDecoder().decode(bytes)
  return !text.slice(0, -1).includes('\uFFFD') && isCutShort({ ...saved, text })
}

function fromBase64(text: string): Bytes {
  return fromBinaryText(
    atob(
      text
        .replace(/^data:[^,]*,/, '')
        .replaceAll('-', '+')
        .replaceAll('_', '/'),
    ),
  )
}

function fromHex(text: string): Bytes {
  if (text.length % 2 || /[^\da-f]/i.test(text)) throw new Error('not hex')
  return new Uint8Array(text.length / 2).map((_, index) => parseInt(text.slice(index * 2, index * 2 + 2), 16))
}

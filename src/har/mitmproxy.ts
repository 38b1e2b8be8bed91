import { encodeText, fromBinaryText } from '../platform/bytes.ts'
import type { HarField } from './format.ts'
import { fieldOf } from './format.ts'

/** For these, the charset is named, or mitmproxy takes UTF-8 or looks in the content. */
const KNOWN_CHARSET = /charset=|json|html|xml|script|text\/css/i

/**
 * Undoes how mitmproxy makes text of a body of `size` bytes: it drops a byte-order mark, and reads a body
 * of no known charset as Latin-1.
 */
export function asSent<Content extends { text?: string; encoding?: string }>(
  content: Content,
  size: unknown,
  headers: readonly HarField[],
): Content {
  const { text, encoding } = content
  if (!text || encoding) return content
  const mediaType = fieldOf(headers, 'content-type') ?? ''
  const isLatin1 = size === text.length && /[\x80-\xff]/.test(text) && !/[\u0100-\uffff]/.test(text)
  if (isLatin1 && !KNOWN_CHARSET.test(mediaType)) {
    // Only as bytes is every file of a form known to be whole.
    const decoded = /^multipart\//i.test(mediaType) ? undefined : asUtf8(text)
    return decoded ? { ...content, text: decoded } : { ...content, text: btoa(text), encoding: 'base64' }
  }
  const marked = `\uFEFF${text}`
  const mayBeMarked = !/charset=(?!"?utf-?8)/i.test(mediaType)
  return mayBeMarked && size === encodeText(marked).length ? { ...content, text: marked } : content
}

function asUtf8(binary: string): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(fromBinaryText(binary))
  } catch {
    return undefined
  }
}

import { MalformedBodyError } from '../platform/errors.ts'
import { parseParameterized } from './header-values.ts'

/** Decodes a body by its byte-order mark, else its charset parameter, else what it declares, else as UTF-8. */
export function decodeText(
  bytes: Uint8Array,
  contentType: string | null | undefined,
  strict: boolean,
): string {
  const declared = parseParameterized(contentType ?? '').parameters.get('charset')
  const charset =
    markedCharset(bytes) ??
    (declared?.toLowerCase() === 'utf-16' ? (unmarkedUtf16(bytes) ?? declared) : declared) ??
    unmarkedUtf16(bytes) ??
    xmlEncoding(bytes) ??
    'utf-8'
  let decoder: TextDecoder
  try {
    decoder = new TextDecoder(charset, { fatal: strict })
  } catch {
    throw new MalformedBodyError(`text in the unsupported charset "${charset}"`)
  }
  try {
    return decoder.decode(bytes)
  } catch {
    throw new MalformedBodyError(
      `bytes that are not valid ${charset}; another encoding needs a charset in content-type`,
    )
  }
}

function markedCharset(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8'
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? 'utf-32' : 'utf-16le'
  if (first === 0xfe && second === 0xff) return 'utf-16be'
  return first === 0 && second === 0 && third === 0xfe && fourth === 0xff ? 'utf-32' : undefined
}

/** JSON and XML start with ASCII, so UTF-16 shows as a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes
  if (bytes.length % 2) return undefined
  if (first && second === 0 && third && fourth === 0) return 'utf-16le'
  return first === 0 && second && third === 0 && fourth ? 'utf-16be' : undefined
}

function xmlEncoding(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 200))
  const encoding = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1]
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return encoding && !/^utf-?16/i.test(encoding) ? encoding : undefined
}

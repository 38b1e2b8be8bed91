import type { Bytes } from '../platform/bytes.ts'
import { concatBytes, encodeText, readBlob } from '../platform/bytes.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import { decodeText } from './charset.ts'
import { parseParameterized } from './header-values.ts'
import { otherFormat } from './other-format.ts'
import { tooManyNodes } from './too-many-nodes.ts'
import { percentDecode } from './url/percent-decode.ts'

const LONGEST_HEAD = 16_384

/** One part of a multipart body. */
export interface Part {
  readonly name: string
  /** Undefined unless the part is a file. */
  readonly filename: string | undefined
  /** The part's own `Content-Type`, if it has one. */
  readonly mediaType: string | undefined
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>
  bytes(): Uint8Array<ArrayBuffer>
  text(): string
}

/** Written here because matchers read a body synchronously, and keep each part's own headers and exact bytes. */
export function parseMultipart(body: Bytes, contentType: string | null, maxParts = Infinity): Part[] {
  const { essence, parameters } = parseParameterized(contentType ?? '')
  const boundary = parameters.get('boundary')
  if (!essence.startsWith('multipart/')) {
    const cause = `not multipart but ${essence || 'untyped'}`
    const startsLikeParts = String.fromCharCode(...body.subarray(0, 2)) === '--'
    throw startsLikeParts ? new MalformedBodyError(cause) : otherFormat(cause)
  }
  if (!boundary)
    throw new MalformedBodyError('multipart with no boundary: let the client set content-type itself')

  // One character for each byte, so that positions in the text are positions in the body.
  const text = `\r\n${new TextDecoder('latin1').decode(body)}`
  const delimiter = new RegExp(`\r\n--${boundary.replace(/\W/g, '\\$&')}(--|[ \t]*\r\n)`, 'g')
  const parts: Part[] = []
  let start: number | undefined
  for (const { 0: line, 1: ending, index } of text.matchAll(delimiter)) {
    if (start !== undefined) {
      const blankLine = text.indexOf('\r\n\r\n', start - 2)
      if (blankLine < 0 || blankLine > index)
        throw new MalformedBodyError('a multipart part whose headers never end')
      if (blankLine - start > LONGEST_HEAD)
        throw new MalformedBodyError(`a multipart part with over ${LONGEST_HEAD} bytes of headers`)
      if (parts.length >= maxParts) throw tooManyNodes('parts', maxParts)
      parts.push(readPart(body.subarray(start - 2, blankLine - 2), body.subarray(blankLine + 2, index - 2)))
    }
    if (ending === '--') return parts
    start = index + line.length
  }
  throw new MalformedBodyError('multipart that ends before its closing boundary')
}

function readPart(head: Bytes, content: Bytes): Part {
  const lines = new TextDecoder().decode(head).matchAll(/(?:^|\n)([^:\r\n]+):([^\r\n]*)/g)
  const headers = Object.fromEntries(
    [...lines].map(([, name, value]) => [name!.toLowerCase(), value!.trim()]),
  )
  const { parameters } = parseParameterized(headers['content-disposition'] ?? '')
  // Browsers and curl escape just these three characters.
  const parameter = (name: string) => parameters.get(name)?.replace(/%(22|0d|0a)/gi, percentDecode)
  const encodedName = parameters.get('filename*')?.replace(/^utf-8'[^']*'/i, '')
  const mediaType = headers['content-type']
  return {
    name: parameter('name') ?? '',
    filename: encodedName ? percentDecode(encodedName) : parameter('filename'),
    mediaType,
    headers,
    bytes: () => content.slice(),
    text: () => decodeText(content, mediaType, false),
  }
}

/** Encodes a FormData of any realm. The platform's own encoder misreads or hangs on jsdom's. */
export async function encodeMultipart(
  fields: Array<[string, string | Blob]>,
  boundary: string,
): Promise<Bytes> {
  const withCrlf = (text: string) => text.replace(/\r\n?|\n/g, '\r\n')
  const quote = (text: string) => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`
  const chunks: Bytes[] = []
  for (const [name, value] of fields) {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(withCrlf(name))}`
    if (typeof value === 'string') {
      chunks.push(encodeText(`${head}\r\n\r\n${withCrlf(value)}\r\n`))
    } else {
      const filename = quote((value as Partial<File>).name ?? 'blob')
      const type = value.type || 'application/octet-stream'
      chunks.push(encodeText(`${head}; filename=${filename}\r\nContent-Type: ${type}\r\n\r\n`))
      chunks.push(await readBlob(value), encodeText('\r\n'))
    }
  }
  return concatBytes([...chunks, encodeText(`--${boundary}--\r\n`)])
}

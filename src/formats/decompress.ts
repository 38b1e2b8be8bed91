import type { Bytes } from '../platform/bytes.ts'
import { bodyTooLarge, MalformedBodyError, messageOf, UnjudgeableError } from '../platform/errors.ts'
import { readAll } from '../platform/read-stream.ts'
import { undoAwsChunked } from './aws-chunked.ts'

/** The codings that a Content-Encoding header lists, in the order to undo them. */
export function codingsOf(header: string | null | undefined): string[] {
  return (header?.toLowerCase().match(/[^\s,]+/g) ?? [])
    .filter((coding) => coding !== 'identity')
    .toReversed()
}

export async function decompress(bytes: Bytes, codings: string[], maxBytes: number): Promise<Bytes> {
  // It is always the outermost, wherever in the header an SDK lists it.
  let content = codings.includes('aws-chunked') ? undoAwsChunked(bytes) : bytes
  for (const coding of codings) {
    if (coding === 'aws-chunked') continue
    const decoder = decoderFor(formatOf(coding, content))
    if (!decoder) throw new UnjudgeableError(`this runtime cannot undo its content-encoding "${coding}"`)
    const writer = decoder.writable.getWriter()
    // A fault shows on the reading side too.
    void Promise.allSettled([writer.write(content), writer.close()])
    try {
      content = await readAll(decoder.readable.getReader(), (size) => {
        if (size > maxBytes) throw bodyTooLarge(maxBytes, ' after decompression')
      })
    } catch (error) {
      if (error instanceof UnjudgeableError) throw error
      const reason = messageOf((error as Error).cause ?? error)
      throw new MalformedBodyError(`a body that is not valid ${coding}, or is cut short (${reason})`)
    }
  }
  return content
}

function formatOf(coding: string, [first = 0, second = 0]: Bytes): string {
  // Some clients send raw deflate, without the zlib header that HTTP asks for.
  if (coding === 'deflate' && ((first & 15) !== 8 || (first * 256 + second) % 31)) return 'deflate-raw'
  return coding === 'br' ? 'brotli' : coding.replace(/^x-/, '')
}

function decoderFor(format: string): Pick<DecompressionStream, 'readable' | 'writable'> | undefined {
  try {
    return new DecompressionStream(format as CompressionFormat)
  } catch {
    const node = globalThis.process as NodeJS.Process | undefined
    const zlib = node?.getBuiltinModule?.('node:zlib')
    const create =
      format === 'zstd' ? zlib?.createZstdDecompress : format === 'brotli' && zlib?.createBrotliDecompress
    return create
      ? (node!.getBuiltinModule('node:stream').Duplex.toWeb(create()) as DecompressionStream)
      : undefined
  }
}

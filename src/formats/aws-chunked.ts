import type { Bytes } from '../platform/bytes.ts'
import { concatBytes, toBinaryText } from '../platform/bytes.ts'
import { MalformedBodyError } from '../platform/errors.ts'

const LINE_FEED = 10
const LONGEST_SIZE_LINE = 1024

/** The content of a streamed S3 upload, without its chunk sizes, signatures and trailing checksum. */
export function undoAwsChunked(framed: Bytes): Bytes {
  const chunks: Bytes[] = []
  let position = 0
  for (;;) {
    const lineLength = framed.subarray(position, position + LONGEST_SIZE_LINE).indexOf(LINE_FEED) + 1
    const line = toBinaryText(framed.subarray(position, position + lineLength))
    const size = Number.parseInt(/^([\da-f]+)(;.*)?\r\n$/i.exec(line)?.[1] ?? '', 16)
    if (size === 0) return concatBytes(chunks)
    const end = position + lineLength + size
    if (framed[end + 1] !== LINE_FEED)
      throw new MalformedBodyError('a body that is not valid aws-chunked, or is cut short')
    chunks.push(framed.subarray(position + lineLength, end))
    position = end + 2
  }
}

import type { Bytes } from './bytes.ts'
import { concatBytes, toBytes } from './bytes.ts'
import { ignore } from './maybe-async.ts'

/** Reads to the end. `onSize` sees the running total, and stops the stream by throwing. */
export async function readAll(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  onSize: (size: number) => void,
): Promise<Bytes> {
  const chunks: Uint8Array[] = []
  let size = 0
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      // Node's fetch also takes streams of strings.
      const chunk = toBytes(read.value as Bytes | string)
      size += chunk.length
      onSize(size)
      chunks.push(chunk)
    }
  } catch (error) {
    reader.cancel(error).catch(ignore)
    throw error
  }
  return concatBytes(chunks)
}

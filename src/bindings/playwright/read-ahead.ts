import type { Bytes } from '../../platform/bytes.ts'
import { concatBytes } from '../../platform/bytes.ts'
import { startRealTimer } from '../../platform/real-timer.ts'

/** All of a stream if it ends within `ms`, and otherwise its chunks from the start, as they come. */
export async function readAhead(
  stream: ReadableStream<Uint8Array>,
  ms: number,
): Promise<Bytes | AsyncIterable<Uint8Array>> {
  const reader = stream.getReader()
  const chunks: Uint8Array[] = []
  const { promise: timeIsUp, resolve } = Promise.withResolvers<void>()
  const cancelTimer = startRealTimer(ms, resolve)
  const deadline = performance.now() + ms
  let next = reader.read()
  try {
    // The deadline is for a stream that is always ready, and so never lets the timer run.
    while (performance.now() < deadline) {
      const read = await Promise.race([next, timeIsUp])
      if (!read) break
      if (read.done) return concatBytes(chunks)
      chunks.push(read.value)
      next = reader.read()
    }
  } catch {
    // The client gets what came before the fault, and then meets it again.
  } finally {
    cancelTimer()
  }
  // Awaited only once the client has connected, which it may never do.
  next.catch(() => {})
  return (async function* () {
    yield* chunks
    for (let read = await next; !read.done; read = await reader.read()) yield read.value
  })()
}

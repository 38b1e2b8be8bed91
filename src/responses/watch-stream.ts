import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'
import { ignore } from '../platform/maybe-async.ts'

export interface StreamWatcher {
  onChunk(chunk: Bytes): void
  onEnd(isComplete: boolean): void
}

export interface WatchedStream {
  readonly stream: ReadableStream<Uint8Array>
  /** Fails the stream, unless it has ended. */
  interrupt(reason: unknown): void
}

// Reading ahead lets the journal see a body that the client never reads.
const READ_AHEAD_BYTES = 1_048_576

export function watchStream(source: ReadableStream<Uint8Array>, watcher: StreamWatcher): WatchedStream {
  const reader = source.getReader()
  let controller!: ReadableStreamDefaultController<Uint8Array>
  let failure: { reason: unknown } | undefined
  let isOver = false
  const end = (isComplete: boolean, reason?: unknown) => {
    if (isOver) return false
    isOver = true
    if (!isComplete) reader.cancel(reason).catch(ignore)
    watcher.onEnd(isComplete)
    return true
  }
  const readNext = async () => {
    const read = await reader.read()
    if (read.done) {
      if (end(true)) controller.close()
      return
    }
    const chunk = toBytes(read.value as Bytes | string)
    watcher.onChunk(chunk)
    controller.enqueue(chunk)
  }
  const stream = new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given
      },
      async pull() {
        try {
          if (!isOver) await readNext()
        } catch (reason) {
          if (end(false, reason)) failure = { reason }
        }
        // Failing a stream drops what it has queued, so the client gets that first.
        if (failure && controller.desiredSize === READ_AHEAD_BYTES) controller.error(failure.reason)
      },
      cancel: (reason) => void end(false, reason),
    },
    { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.length || 1 },
  )
  return {
    stream,
    interrupt(reason) {
      if (end(false, reason)) controller.error(reason)
    },
  }
}

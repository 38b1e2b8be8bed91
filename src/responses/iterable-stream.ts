import { copyBytes, encodeText } from '../platform/bytes.ts'
import { ignore } from '../platform/maybe-async.ts'

/** A stream that asks for each chunk only when it is read. A chunk that is not bytes goes as text. */
export function streamOfIterable(
  chunks: AsyncIterable<unknown> | Iterable<unknown>,
): ReadableStream<Uint8Array> {
  const iterator = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]()
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await iterator.next()
        if (done) controller.close()
        else controller.enqueue(copyBytes(value) ?? encodeText(String(value)))
      },
      // Not awaited: a generator that is waiting for something returns only after that.
      cancel: () => void Promise.resolve(iterator.return?.()).catch(ignore),
    },
    { highWaterMark: 0 },
  )
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value
}

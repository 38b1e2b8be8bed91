/** Makes a stream that can be read once into one that can be read by every call, still chunk by chunk. */
export function replayable(source: ReadableStream<Uint8Array>): () => ReadableStream<Uint8Array> {
  const reader = source.getReader()
  const reads: Array<Promise<ReadableStreamReadResult<Uint8Array>>> = []
  return () => {
    let position = 0
    return new ReadableStream<Uint8Array>(
      {
        async pull(controller) {
          const read = await (reads[position++] ??= reader.read())
          if (read.done) controller.close()
          // A copy, because a client may take over the chunk's buffer.
          else controller.enqueue(typeof read.value === 'string' ? read.value : new Uint8Array(read.value))
        },
      },
      { highWaterMark: 0 },
    )
  }
}

import type { Readable } from 'node:stream'

/** A request body that is still on its way. What judging reads of it is kept, so that it can still be sent on whole. */
export class Upload {
  readonly #chunks: AsyncIterator<Uint8Array>
  readonly #reads: Array<Promise<IteratorResult<Uint8Array>>> = []

  constructor(source: Readable) {
    // An HTTP/2 stream is also the way back, which must outlast the upload.
    this.#chunks = source.iterator({ destroyOnReturn: false })
  }

  forJudging(onFirstRead: () => void): ReadableStream<Uint8Array> {
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
      if (this.#reads.length === 0) onFirstRead()
      const read = this.#chunks.next()
      this.#reads.push(read)
      const { done, value } = await read
      if (done) controller.close()
      else controller.enqueue(value)
    }
    return new ReadableStream({ pull }, { highWaterMark: 0 })
  }

  async *forSending(): AsyncGenerator<Uint8Array> {
    for (;;) {
      const { done, value } = await (this.#reads.shift() ?? this.#chunks.next())
      if (done) return
      yield value
    }
  }
}

import type { Readable } from 'node:stream'

/** A request body that is still on its way. What judging reads of it is kept, so that it can still be sent on whole. */
export class Upload {
  readonly #chunks: AsyncIterator<Uint8Array>
  readonly #reads: Array<Promise<IteratorResult<Uint8Array>>> = []
  #judging: ReadableStreamDefaultController<Uint8Array> | undefined
  #failure: Error | undefined

  constructor(source: Readable) {
    // An HTTP/2 stream is also the way back, which must outlast the upload.
    this.#chunks = source.iterator({ destroyOnReturn: false })
  }

  get isBrokenOff(): boolean {
    return this.#failure !== undefined
  }

  /** The client has stopped before the end. What came is then no request, even if the source goes on to end well. */
  breakOff(): void {
    this.#failure ??= new Error('The client broke its upload off.')
    this.#judging?.error(this.#failure)
  }

  forJudging(onFirstRead: () => void): ReadableStream<Uint8Array> {
    const start = (controller: ReadableStreamDefaultController<Uint8Array>) => {
      this.#judging = controller
      if (this.#failure) controller.error(this.#failure)
    }
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
      if (this.#reads.length === 0) onFirstRead()
      const read = this.#chunks.next()
      this.#reads.push(read)
      const { done, value } = await read
      if (done) controller.close()
      else controller.enqueue(value)
    }
    return new ReadableStream({ start, pull }, { highWaterMark: 0 })
  }

  async *forSending(): AsyncGenerator<Uint8Array> {
    for (;;) {
      const { done, value } = await (this.#reads.shift() ?? this.#chunks.next())
      if (this.#failure) throw this.#failure
      if (done) return
      yield value
    }
  }
}

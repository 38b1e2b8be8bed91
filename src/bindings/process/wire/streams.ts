import type { Bytes } from '../../../platform/bytes.ts'
import { toBytes } from '../../../platform/bytes.ts'
import { ignore } from '../../../platform/maybe-async.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import type { ErrorData } from './errors.ts'
import { decodeError, encodeError } from './errors.ts'

/** The reader's end says `pull` and `cancel`, and the other end the rest. Each end numbers the streams that it sends. */
export interface StreamMessage {
  readonly stream: number
  readonly step: 'pull' | 'cancel' | 'chunk' | 'end'
  readonly error?: ErrorData | undefined
  readonly trailers?: HeaderList | undefined
}

/** How much one `pull` asks for. Nothing is read before the first, so an upload that passes through stays whole. */
const WINDOW = 262_144
/** So that empty chunks fill a window too. */
const CHUNK_WEIGHT = 64

interface Outflow {
  readonly reader: ReadableStreamDefaultReader<Uint8Array>
  /** Complete only once the stream has ended. */
  readonly trailers: HeaderList | undefined
}

interface Inflow {
  readonly trailers: Array<[string, string]> | undefined
  readonly chunks: Bytes[]
  /** What is still to come of the latest `pull`. */
  owed: number
  ending?: { error?: unknown }
  wake(): void
}

/** The bodies that are crossing one connection, in both directions, each at its reader's pace. */
export class Streams {
  readonly #send: (message: StreamMessage, content?: Bytes) => void
  readonly #whileWaiting: <T>(waiting: Promise<T>) => Promise<T>
  readonly #outflows = new Map<number, Outflow>()
  readonly #inflows = new Map<number, Inflow>()
  #lastNumber = 0

  constructor(
    send: (message: StreamMessage, content?: Bytes) => void,
    whileWaiting: <T>(waiting: Promise<T>) => Promise<T>,
  ) {
    this.#send = send
    this.#whileWaiting = whileWaiting
  }

  /** Returns the number by which the other end can read it. */
  offer(source: ReadableStream<Uint8Array>, trailers: HeaderList | undefined): number {
    this.#outflows.set(++this.#lastNumber, { reader: source.getReader(), trailers })
    return this.#lastNumber
  }

  /** `trailers` is filled in when the stream ends. */
  accept(stream: number, trailers: Inflow['trailers']): ReadableStream<Uint8Array> {
    const inflow: Inflow = { trailers, chunks: [], owed: 0, wake: ignore }
    this.#inflows.set(stream, inflow)
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
      if (inflow.chunks.length === 0 && !inflow.ending) await this.#awaitMore(stream, inflow)
      const chunk = inflow.chunks.shift()
      if (chunk) controller.enqueue(chunk)
      else if ('error' in inflow.ending!) controller.error(inflow.ending.error)
      else controller.close()
    }
    const cancel = () => {
      if (this.#inflows.has(stream)) this.#send({ stream, step: 'cancel' })
      this.#end(stream, {})
    }
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 })
  }

  receive({ stream, step, error, trailers }: StreamMessage, content: Bytes): void {
    if (step === 'pull') return void this.#pump(stream)
    if (step === 'cancel') return this.#stop(stream)
    const inflow = this.#inflows.get(stream)
    if (!inflow) return
    if (trailers) inflow.trailers?.splice(0, Infinity, ...trailers)
    if (step === 'end') return this.#end(stream, error ? { error: decodeError(error) } : {})
    inflow.owed -= content.length + CHUNK_WEIGHT
    inflow.chunks.push(content)
    inflow.wake()
  }

  breakAll(error: unknown): void {
    for (const stream of this.#inflows.keys()) this.#end(stream, { error })
    for (const stream of this.#outflows.keys()) this.#stop(stream)
  }

  #awaitMore(stream: number, inflow: Inflow): Promise<void> {
    const woken = new Promise<void>((resolve) => {
      inflow.wake = resolve
    })
    if (inflow.owed <= 0) {
      inflow.owed = WINDOW
      this.#send({ stream, step: 'pull' })
    }
    return this.#whileWaiting(woken)
  }

  async #pump(stream: number): Promise<void> {
    const outflow = this.#outflows.get(stream)
    if (!outflow) return
    const { reader, trailers } = outflow
    const finish = (error?: ErrorData) => {
      if (this.#outflows.delete(stream)) this.#send({ stream, step: 'end', error, trailers })
    }
    try {
      for (let owed = WINDOW; owed > 0;) {
        const { done, value } = await reader.read()
        if (done) return finish()
        // Node's fetch also takes streams of strings.
        const chunk = toBytes(value as Bytes | string)
        owed -= chunk.length + CHUNK_WEIGHT
        this.#send({ stream, step: 'chunk' }, chunk)
      }
    } catch (error) {
      finish(encodeError(error))
    }
  }

  #stop(stream: number): void {
    this.#outflows.get(stream)?.reader.cancel().catch(ignore)
    this.#outflows.delete(stream)
  }

  #end(stream: number, ending: { error?: unknown }): void {
    const inflow = this.#inflows.get(stream)
    if (!inflow) return
    this.#inflows.delete(stream)
    inflow.ending = ending
    inflow.wake()
  }
}

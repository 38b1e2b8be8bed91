import type { Buffer } from 'node:buffer'
import type { Bytes } from '../../../platform/bytes.ts'
import type { MaybePromise } from '../../../platform/maybe-async.ts'
import { isStream } from '../../../platform/type-tag.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import type { ErrorData } from './errors.ts'
import { decodeError, encodeError } from './errors.ts'
import { encodeFrame, FrameReader } from './frames.ts'
import type { StreamMessage } from './streams.ts'
import { Streams } from './streams.ts'

export type WireBody = string | Bytes | ReadableStream<Uint8Array> | null

/**
 * JSON, but for `body` and `error`. A question and its answer can each carry a stream, and both stay
 * open for as long as they like, which is all that an upgraded connection needs.
 */
export interface Payload {
  readonly body?: WireBody
  readonly trailers?: HeaderList | undefined
  readonly error?: unknown
}

/** What one end can be told or asked, by name. */
export type Offer<Names> = { [Name in keyof Names]: (payload: never) => MaybePromise<object | void> }

interface Message {
  /** Absent from an answer. */
  readonly name?: string | undefined
  /** Pairs a question with its answer. */
  readonly question?: number | undefined
  readonly fields: { trailers?: Array<[string, string]> }
  readonly body: 'bytes' | number | undefined
  readonly error: ErrorData | undefined
}

export interface Transport {
  write(frame: Buffer): void
  /** Whether anything here is waiting for the other end. */
  onWaiting?(isWaiting: boolean): void
}

/** One end of a connection between a test's process and another. What it sends arrives in order. */
export class Peer<Theirs extends Offer<Theirs>> {
  readonly #transport: Transport
  readonly #own: Record<string, (payload: Payload) => MaybePromise<object | void>>
  readonly #frames = new FrameReader<Message | StreamMessage>()
  readonly #streams: Streams
  readonly #questions = new Map<number, (answer: Payload) => void>()
  #lastQuestion = 0
  #waiting = 0
  #ending: Payload | undefined

  constructor(transport: Transport, own: object) {
    this.#transport = transport
    this.#own = own as never
    this.#streams = new Streams(
      (message, content) => this.#write(message, content),
      (waiting) => this.#whileWaiting(waiting),
    )
  }

  tell<Name extends keyof Theirs & string>(name: Name, payload: Parameters<Theirs[Name]>[0]): void {
    this.#send(name, undefined, payload)
  }

  /** Never rejects. Once the connection has ended, the answer is what `end` was given. */
  ask<Name extends keyof Theirs & string>(
    name: Name,
    payload: Parameters<Theirs[Name]>[0],
  ): Promise<Awaited<ReturnType<Theirs[Name]>>> {
    const answered = new Promise<Payload>((resolve) => {
      if (this.#ending) return resolve(this.#ending)
      this.#questions.set(++this.#lastQuestion, resolve)
      this.#send(name, this.#lastQuestion, payload)
    })
    return this.#whileWaiting(answered) as never
  }

  /** Throws on what is no frame. */
  receive(chunk: Buffer): void {
    for (const [message, content] of this.#frames.read(chunk)) {
      if ('step' in message) this.#streams.receive(message, content)
      else this.#dispatch(message, this.#payloadOf(message, content))
    }
  }

  end<Ending extends Payload>(ending: Ending): void {
    this.#ending ??= ending
    this.#streams.breakAll(ending.error)
    for (const resolve of this.#questions.values()) resolve(ending)
    this.#questions.clear()
  }

  #dispatch({ name, question }: Message, payload: Payload): void {
    if (name === undefined) {
      this.#questions.get(question!)?.(payload)
      this.#questions.delete(question!)
      return
    }
    const result = this.#own[name]!(payload)
    if (question === undefined) return
    void Promise.resolve(result)
      .then((answer) => this.#send(undefined, question, answer ?? {}))
      .catch((error: unknown) => this.#send(undefined, question, { error }))
  }

  #payloadOf({ fields, body, error }: Message, content: Bytes): Payload {
    if (error) return { ...fields, error: decodeError(error) }
    if (body === undefined) return { ...fields, body: null }
    return { ...fields, body: body === 'bytes' ? content : this.#streams.accept(body, fields.trailers) }
  }

  #send(name: string | undefined, question: number | undefined, { body, error, ...fields }: Payload): void {
    const message = { name, question, fields, error: error === undefined ? undefined : encodeError(error) }
    if (body === null || body === undefined) return this.#write(message)
    if (!isStream(body)) return this.#write({ ...message, body: 'bytes' }, body)
    this.#write({ ...message, body: this.#streams.offer(body, fields.trailers) })
    if (this.#ending) this.#streams.breakAll(this.#ending.error)
  }

  #write(message: object, content?: string | Bytes): void {
    if (!this.#ending) this.#transport.write(encodeFrame(message, content))
  }

  async #whileWaiting<T>(waiting: Promise<T>): Promise<T> {
    if (++this.#waiting === 1) this.#transport.onWaiting?.(true)
    const result = await waiting
    if (--this.#waiting === 0) this.#transport.onWaiting?.(false)
    return result
  }
}

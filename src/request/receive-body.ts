import { codingsOf, decompress } from '../formats/decompress.ts'
import type { Bytes } from '../platform/bytes.ts'
import { encodeText, toBytes } from '../platform/bytes.ts'
import { bodyTooLarge, MalformedBodyError, UnjudgeableError } from '../platform/errors.ts'
import { ignore, isPromise } from '../platform/maybe-async.ts'
import { readAll } from '../platform/read-stream.ts'
import { startRealTimer } from '../platform/real-timer.ts'
import { isStream } from '../platform/type-tag.ts'
import { Body } from './body.ts'
import type { Limits } from './limits.ts'
import type { BufferedRequest } from './request.ts'

/** A body as a binding hands it over. An error says why the binding cannot see it. A function is called only if the body is needed. */
export type BodySource =
  | string
  | Bytes
  | Promise<Bytes>
  | (() => Promise<Bytes>)
  | ReadableStream<Uint8Array>
  | UnjudgeableError
  | null

export interface Arrival {
  /** Rejects when the body is past a limit, or its stream fails or is stopped. */
  readonly arrived: Promise<void>
  /** Resolves when the body has arrived, has failed, or has turned out to be an open stream. */
  readonly paused: Promise<void>
  stop(): void
}

// A stream counts as open, and stops holding up later requests, once it is slower than this.
const PROGRESS_WINDOW_MS = 100
const PROGRESS_BYTES = 16_384

/** Buffers `source` into the request. Returns nothing when that could be done at once. */
export function receiveBody(
  request: BufferedRequest,
  source: BodySource,
  limits: Limits,
): Arrival | undefined {
  if (typeof source === 'function') return receiveBody(request, source(), limits)
  const keep = (sent: string | Bytes, content: string | Bytes | Error = sent) => {
    request.body = new Body(
      sent,
      content,
      source ? request.headers.get('content-type') : null,
      limits.nestingDepth,
      limits.bodyNodes,
    )
  }
  if (!source || source instanceof UnjudgeableError) return void keep('', source || '')
  const codings = codingsOf(request.headers.get('content-encoding'))
  const isWhole = !isStream(source) && !isPromise(source)
  if (isWhole && codings.length === 0 && !isLarger(source, limits.bodyBytes)) return void keep(source)

  const reader = isStream(source) ? source.getReader() : undefined
  let size = 0
  let isReading = reader !== undefined
  let isStopped = false
  const arrived = (async () => {
    const sent = reader
      ? await readAll(reader, (total) => {
          size = total
          if (size > limits.bodyBytes) throw bodyTooLarge(limits.bodyBytes)
        })
      : await (source as string | Bytes | Promise<Bytes>)
    isReading = false
    if (isStopped) throw new Error('The upload was stopped.')
    if (isLarger(sent, limits.bodyBytes)) throw bodyTooLarge(limits.bodyBytes)
    if (codings.length === 0 || sent.length === 0) return keep(sent)
    try {
      keep(sent, await decompress(toBytes(sent), codings, limits.bodyBytes))
    } catch (error) {
      if (!(error instanceof MalformedBodyError)) throw error
      keep(sent, error)
    }
  })()

  const paused = new Promise<void>((resolve) => {
    let cancelTimer = ignore
    const watch = (sizeBefore: number) => {
      cancelTimer = startRealTimer(PROGRESS_WINDOW_MS, () => {
        // The second timer lets I/O that queued up behind a busy thread be delivered first.
        cancelTimer = startRealTimer(5, () =>
          isReading && size - sizeBefore < PROGRESS_BYTES ? resolve() : watch(size),
        )
      })
    }
    if (reader) watch(0)
    void arrived.catch(ignore).then(() => resolve(cancelTimer()))
  })

  return {
    arrived,
    paused,
    stop() {
      if (!isReading) return
      isStopped = true
      reader?.cancel().catch(ignore)
    },
  }
}

function isLarger(content: string | Bytes, limit: number): boolean {
  if (content.length > limit) return true
  // A UTF-16 unit takes at most three bytes in UTF-8.
  return typeof content === 'string' && content.length * 3 > limit && encodeText(content).length > limit
}

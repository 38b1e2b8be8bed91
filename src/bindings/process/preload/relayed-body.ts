import type { Bytes } from '../../../platform/bytes.ts'
import { concatBytes, toBytes } from '../../../platform/bytes.ts'
import { ignore, isPromise } from '../../../platform/maybe-async.ts'
import { isStream } from '../../../platform/type-tag.ts'
import type { BodySource } from '../../../request/receive-body.ts'
import type { RelayedRequest } from '../wire/protocol.ts'

export interface RelayedBody {
  readonly fields: Pick<RelayedRequest, 'body' | 'isFinite' | 'refusal'>
  /**
   * The whole body, for the real network or the hop after a redirect. Undefined if the test's
   * process did not read it, and then its source is untouched.
   */
  sent(): string | Bytes | undefined
  /** Stops an upload that is still open. */
  stop?(): void
}

export function relayedBody(source: BodySource): RelayedBody {
  if (source instanceof Error)
    return { fields: { body: null, refusal: source.message }, sent: () => undefined }
  if (isStream(source)) return streamedBody(source)
  if (typeof source !== 'function' && !isPromise(source))
    return { fields: { body: source }, sent: () => source ?? '' }
  let content: Bytes | undefined
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    content = await (typeof source === 'function' ? source() : source)
    controller.enqueue(content)
    controller.close()
  }
  return {
    fields: { body: new ReadableStream({ pull }, { highWaterMark: 0 }), isFinite: true },
    sent: () => content,
  }
}

function streamedBody(source: ReadableStream<Uint8Array>): RelayedBody {
  const chunks: Bytes[] = []
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined
  let isWhole = false
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    reader ??= source.getReader()
    const { done, value } = await reader.read()
    isWhole = done
    if (done) return controller.close()
    chunks.push(toBytes(value as Bytes | string))
    controller.enqueue(chunks.at(-1)!)
  }
  return {
    fields: { body: new ReadableStream({ pull }, { highWaterMark: 0 }) },
    sent: () => (isWhole ? concatBytes(chunks) : undefined),
    stop: () => void reader?.cancel().catch(ignore),
  }
}

import type { Bytes } from '../../../platform/bytes.ts'
import { typeTag } from '../../../platform/type-tag.ts'
import { encodeBody } from '../../../request/body-init.ts'

interface FormBody {
  /** What undici takes for a Blob. */
  readonly blob: object
  /** Resolves once the blob has its size. */
  readonly encoded: Promise<void>
}

/** A copy of undici hangs on another copy's FormData, and which copy owns the global dispatcher is a matter of chance. */
export function formBodyOf(body: unknown): FormBody | undefined {
  if (typeTag(body) !== 'FormData') return undefined
  const { content, mediaType } = encodeBody(body)!
  const blob = {
    [Symbol.toStringTag]: 'Blob',
    type: mediaType,
    size: 0,
    async *stream() {
      yield await content
    },
  }
  const encoded = Promise.resolve(content as Bytes | Promise<Bytes>).then((bytes) => {
    blob.size = bytes.length
  })
  return { blob, encoded }
}

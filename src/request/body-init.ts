import { encodeMultipart } from '../formats/multipart.ts'
import type { Bytes } from '../platform/bytes.ts'
import { copyBytes, readBlob } from '../platform/bytes.ts'
import { isBlob, isFieldList, typeTag } from '../platform/type-tag.ts'

export interface EncodedBody {
  content: string | Bytes | Promise<Bytes>
  mediaType?: string
}

/** Encodes the finite bodies that `fetch` takes, with the media type that it gives them. */
export function encodeBody(body: unknown): EncodedBody | undefined {
  if (typeof body === 'string') return { content: body, mediaType: 'text/plain;charset=UTF-8' }
  const bytes = copyBytes(body)
  if (bytes) return { content: bytes }
  if (isBlob(body)) return { content: readBlob(body), mediaType: body.type || undefined }
  if (!isFieldList(body)) return undefined
  if (typeTag(body) === 'URLSearchParams') {
    return {
      content: (body as URLSearchParams).toString(),
      mediaType: 'application/x-www-form-urlencoded;charset=UTF-8',
    }
  }
  const boundary = `----expectwire${crypto.getRandomValues(new Uint32Array(3)).join('')}`
  return {
    content: encodeMultipart([...body], boundary),
    mediaType: `multipart/form-data; boundary=${boundary}`,
  }
}

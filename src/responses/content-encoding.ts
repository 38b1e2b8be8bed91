import { codingsOf, decompress } from '../formats/decompress.ts'
import { toBytes } from '../platform/bytes.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { ignore } from '../platform/maybe-async.ts'
import { readAll } from '../platform/read-stream.ts'
import { isStream } from '../platform/type-tag.ts'
import type { Reply } from './reply.ts'
import { headerOf, withoutHeaders } from './reply.ts'

/** Only some clients would undo a mocked response's Content-Encoding, so it is undone here for all. */
export function withoutContentEncoding(reply: Reply): MaybePromise<Reply> {
  const coding = headerOf(reply.headers, 'content-encoding')
  const { body } = reply
  if (!coding || !body) return reply
  return (async () => {
    const encoded = isStream(body) ? await readAll(body.getReader(), ignore) : toBytes(body)
    const headers = withoutHeaders(reply.headers, 'content-encoding', 'content-length')
    return { ...reply, headers, body: await decompress(encoded, codingsOf(coding), Infinity) }
  })()
}

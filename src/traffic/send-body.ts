import type { Bytes } from '../platform/bytes.ts'
import { concatBytes } from '../platform/bytes.ts'
import { ignore } from '../platform/maybe-async.ts'
import { isStream } from '../platform/type-tag.ts'
import type { Reply } from '../responses/reply.ts'
import { allowsBody } from '../responses/reply.ts'
import { watchStream } from '../responses/watch-stream.ts'
import type { Call } from './call.ts'
import { holdToContract } from './contract.ts'
import { ResponseRecord } from './recorded-request.ts'
import type { ServerState } from './server-state.ts'

/** Gives the reply the body that the client is to get, and records that body as it passes. */
export function sendBody(call: Call, state: ServerState, reply: Reply): Reply {
  const entry = call.request
  const record = new ResponseRecord(reply)
  entry.response = record
  const finish = (content: string | Bytes | undefined) => {
    record.content = content
    state.journal.reweigh(entry)
    if (reply.isReal) return
    holdToContract(state, entry, 'its mocked response', (contract) =>
      contract.responseBreaches(entry, record),
    )
  }
  const { body } = reply
  if (entry.method === 'HEAD' || !allowsBody(reply.status)) {
    if (isStream(body)) body.cancel().catch(ignore)
    finish('')
    return { ...reply, body: null }
  }
  if (!isStream(body)) {
    finish(body ?? '')
    return reply
  }

  let chunks: Bytes[] | undefined = []
  let size = 0
  const watched = watchStream(body, {
    onChunk(chunk) {
      size += chunk.length
      if (size > state.settings.limits.bodyBytes) chunks = undefined
      chunks?.push(chunk.slice())
    },
    onEnd(isComplete) {
      finish(isComplete && chunks ? concatBytes(chunks) : undefined)
      call.end()
    },
  })
  call.onEnd(() => watched.interrupt(call.interruption))
  return { ...reply, body: watched.stream }
}

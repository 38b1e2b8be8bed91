import type { Difference } from '../matchers/values/difference.ts'
import type { Bytes } from '../platform/bytes.ts'
import { concatBytes } from '../platform/bytes.ts'
import { messageOf } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen, ignore, isPromise } from '../platform/maybe-async.ts'
import { isStream } from '../platform/type-tag.ts'
import { withoutContentEncoding } from '../responses/content-encoding.ts'
import type { Fault, Reply, ReplyCreator } from '../responses/reply.ts'
import { allowsBody } from '../responses/reply.ts'
import { watchStream } from '../responses/watch-stream.ts'
import type { Call } from './call.ts'
import type { FailureRecord } from './journal.ts'
import type { RecordedRequest } from './recorded-request.ts'
import { ResponseRecord } from './recorded-request.ts'
import type { ServerState } from './server-state.ts'

export type Created = Reply | Fault | { readonly failure: FailureRecord }

/** Runs a response creator. Never throws, and never outlasts the call. */
export function createReply(state: ServerState, call: Call, creator: ReplyCreator): MaybePromise<Created> {
  const entry = call.request
  const onError = (error: unknown): Created => ({
    failure: state.fail(entry, {
      kind: 'error',
      declaration: entry.declaration,
      cause: `its response threw: ${messageOf(error)}`,
    }),
  })
  try {
    const created = andThen(creator(call), (result): MaybePromise<Created> =>
      'fault' in result ? result : withoutContentEncoding(result),
    )
    if (!isPromise(created)) return created
    return new Promise((resolve) => {
      call.onEnd(() => resolve({ fault: call.interruption }))
      created.then(resolve, (error: unknown) => call.isOver || resolve(onError(error)))
    })
  } catch (error) {
    return onError(error)
  }
}

/** Gives the reply the body that the client is to get, and records that body as it passes. */
export function sendBody(state: ServerState, call: Call, reply: Reply): Reply {
  const entry = call.request
  const record = (entry.response = new ResponseRecord(reply))
  const finish = (content: string | Bytes | undefined) => {
    record.content = content
    state.journal.reweigh(entry)
    if (!reply.isReal)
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
      if ((size += chunk.length) > state.settings.limits.bodyBytes) chunks = undefined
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

export function holdToContract(
  state: ServerState,
  entry: RecordedRequest,
  culprit: string,
  check: (contract: NonNullable<ServerState['settings']['contract']>) => readonly Difference[],
): void {
  const { contract } = state.settings
  if (!contract) return
  const { declaration } = entry
  try {
    const differences = check(contract)
    if (differences.length > 0)
      state.fail(entry, { kind: 'contract', declaration, cause: culprit, differences })
  } catch (error) {
    state.fail(entry, { kind: 'error', declaration, cause: messageOf(error) })
  }
}

import { isJsonText } from '../formats/json.ts'
import type { Bytes } from '../platform/bytes.ts'
import { toBytes } from '../platform/bytes.ts'
import { ignore } from '../platform/maybe-async.ts'
import type { HeaderList, Reply } from '../responses/reply.ts'
import { withoutHeaders } from '../responses/reply.ts'
import { toResponse } from '../responses/to-response.ts'
import type { Answer, Call } from '../traffic/call.ts'
import { ResponseRecord } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { failAndRefuse } from './refuse.ts'

interface Piece {
  readonly reply: Reply
  readonly text: string
}

/**
 * One answer for a batch: its operations' replies as a JSON list, under the highest status among them.
 * An error, or a failing status with a body that is not JSON, is the answer to the whole.
 */
export async function joinAnswers(
  answers: ReadonlyArray<Promise<Answer>>,
  batch: Call,
  state: ServerState,
): Promise<Answer> {
  // The first error must not wait for an operation that hangs.
  for (const answer of answers) answer.then((each) => each.type === 'error' && batch.cutOff(each), ignore)
  const pieces: Piece[] = []
  for (const answer of await Promise.all(answers)) {
    if (answer.type === 'error') return answer
    const failWith = (cause: string) =>
      failAndRefuse(
        batch,
        state,
        { kind: 'error', declaration: answer.entry.declaration, cause },
        answer.entry,
      )
    if (answer.type === 'passthrough') return failWith('one operation of a batch cannot pass through alone')
    const { reply, response } = answer
    let text: string
    try {
      text = await response.text()
    } catch (error) {
      return { type: 'error', error }
    }
    if (isJsonText(text)) pieces.push({ reply, text })
    else if (reply.status >= 300) return answerWith({ ...reply, body: toBytes(text) }, batch)
    else if (text === '') pieces.push({ reply: { ...reply, status: 200, statusText: 'OK' }, text: 'null' })
    else return failWith("it is one operation of a batch, so its response must be JSON to join the others'")
  }
  const { status, statusText } = pieces.toSorted((a, b) => b.reply.status - a.reply.status)[0]!.reply
  const body = `[${pieces.map(({ text }) => text).join(',')}]`
  return answerWith({ status, statusText, headers: joinHeaders(pieces), body }, batch)
}

function answerWith(reply: Reply & { body: string | Bytes }, batch: Call): Answer {
  const record = new ResponseRecord(reply)
  record.content = reply.body
  batch.request.response = record
  return { type: 'response', response: toResponse(reply), reply, entry: batch.request }
}

/** Every cookie is set. For any other name, the first operation to give it wins. */
function joinHeaders(pieces: readonly Piece[]): HeaderList {
  const joined: Array<[string, string]> = [['content-type', 'application/json']]
  for (const { reply } of pieces) {
    const given = joined.map(([name]) => name).filter((name) => name !== 'set-cookie')
    joined.push(...withoutHeaders(reply.headers, 'content-length', ...given))
  }
  return joined
}

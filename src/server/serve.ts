import type { Steps } from '../platform/maybe-async.ts'
import { runSteps } from '../platform/maybe-async.ts'
import type { Answer, Call } from '../traffic/call.ts'
import { judge, judgeByDeclarations } from '../traffic/judge.ts'
import { passesUnread } from '../traffic/passes-unread.ts'
import type { Place } from '../traffic/queue.ts'
import type { Upload } from '../traffic/receive.ts'
import { receive } from '../traffic/receive.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { Batch, Verdict } from '../traffic/verdict.ts'
import { joinAnswers } from './join-answers.ts'
import { failAndRefuse, refuse } from './refuse.ts'
import { respond } from './respond.ts'

/** The whole way of one request: receive it, wait for its turn, judge it, record the verdict, and answer. */
export async function serve(call: Call, state: ServerState, place: Place | undefined): Promise<Answer> {
  const passage = passesUnread(call.request, call.incoming, state)
  if (passage) {
    state.queue.release(place)
    state.record(call.request, passage)
    return answerTo(passage, call, state)
  }

  const upload = receive(call, state)
  const takeTurn = () => runSteps(judgeAndRecord(call, state, upload))
  let verdict = await state.queue.inTurn(takeTurn, place)
  if (verdict.type === 'needs-body') {
    // An open stream whose body matters steps out of the queue, and joins its end when it is complete.
    await upload?.ended
    verdict = await state.queue.inTurn(takeTurn)
  }

  if (upload && verdict.type !== 'failed') {
    // Its head may have earned the verdict, but a response is made from the whole request.
    await upload.ended
    state.changed()
    if (upload.ending?.type === 'refused') {
      return failAndRefuse(call, state, { kind: 'error', cause: upload.ending.cause })
    }
  }
  return answerTo(verdict, call, state)
}

/** A batch whose operations have their verdicts. */
interface JudgedBatch {
  readonly type: 'batch'
  readonly operations: ReadonlyArray<readonly [Call, Verdict]>
}

function* judgeAndRecord(call: Call, state: ServerState, upload?: Upload): Steps<Verdict | JudgedBatch> {
  const verdict = yield* judge(call, state, upload)
  return verdict.type === 'batch' ? yield* judgeEach(verdict, call, state) : record(verdict, call, state)
}

function* judgeEach(batch: Batch, whole: Call, state: ServerState): Steps<JudgedBatch> {
  state.openUploads.delete(whole.request)
  const operations: Array<[Call, Verdict]> = []
  for (const operation of batch.operations) {
    const call = whole.partFor(operation)
    const verdict = yield* judgeByDeclarations(call, state)
    operations.push([call, record(verdict, call, state)])
  }
  whole.request.compact()
  return { type: 'batch', operations }
}

function record(judged: Verdict, call: Call, state: ServerState): Verdict {
  const verdict = state.alterVerdict?.(judged, call) ?? judged
  state.record(call.request, verdict)
  return verdict
}

function answerTo(verdict: Verdict | JudgedBatch, call: Call, state: ServerState): Promise<Answer> | Answer {
  switch (verdict.type) {
    case 'taken':
    case 'delegated':
    case 'forgiven':
      return respond(call, state, verdict)
    case 'failed':
      return refuse(call, state, verdict.problem)
    case 'passthrough':
      return { type: 'passthrough', entry: call.request }
    case 'aborted':
    case 'needs-body':
      return { type: 'error', error: call.interruption }
    case 'batch': {
      const answers = verdict.operations.map(async ([part, itsVerdict]) => {
        part.answer(await answerTo(itsVerdict, part, state))
        return part.answered
      })
      return joinAnswers(answers, call, state)
    }
  }
}

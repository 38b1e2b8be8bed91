import { failed } from '../expectations/choice.ts'
import { messageOf } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen, isPromise, runSteps } from '../platform/maybe-async.ts'
import { Body } from '../request/body.ts'
import type { Limits } from '../request/limits.ts'
import type { Fault, Reply } from '../responses/reply.ts'
import type { Call } from '../traffic/call.ts'
import { judgeByDeclarations } from '../traffic/judge.ts'
import type { Upload } from '../traffic/receive.ts'
import { receive } from '../traffic/receive.ts'
import { BROKEN } from '../traffic/socket.ts'
import type { Verdict } from '../traffic/verdict.ts'
import { MessageRecord } from './message-record.ts'
import type { Outlet, Script } from './play.ts'
import { failAndClose, play, REFUSED } from './play.ts'

type Made = (Reply & { readonly script?: Script }) | Fault

const NO_REPLY: Reply = { status: 204, statusText: '', headers: [], body: null }

/** The response of a message whose declaration has none. */
export function noReply(): Reply {
  return NO_REPLY
}

/**
 * The whole way of one message: judge it in its turn among all requests, and reply. It is never an open stream or a
 * batch, and cannot pass through. Nor does `explore` hold its reply, since a connection keeps its messages in order.
 */
export function serveMessage(call: Call, outlet: Outlet): MaybePromise<void> {
  const { state } = outlet
  const upload = keepAtOnce(call, state.settings.limits) ? undefined : receive(call, state)
  const turn = state.queue.inTurn(() => takeTurn(call, outlet, upload))
  return andThen(turn, ({ replying }) => replying)
}

/** Most messages are short and whole, and need none of an upload's machinery. */
function keepAtOnce({ request, incoming: { body } }: Call, limits: Limits): boolean {
  // A UTF-16 unit takes at most three bytes in UTF-8.
  if (typeof body !== 'string' || body === '' || body.length * 3 > limits.bodyBytes) return false
  request.body = new Body(body, body, 'text/plain', limits.nestingDepth, limits.bodyNodes)
  return true
}

/** The reply begins within the turn, so that replies keep the order of their messages, but holds up no other. */
function takeTurn(
  call: Call,
  outlet: Outlet,
  upload?: Upload,
): MaybePromise<{ replying: MaybePromise<void> }> {
  const judge = () => verdictOnUpload(upload) ?? runSteps(judgeByDeclarations(call, outlet.state))
  return andThen(upload ? upload.ended.then(judge) : judge(), (verdict) => {
    outlet.state.record(call.request, verdict)
    return { replying: replyTo(verdict, call, outlet) }
  })
}

function verdictOnUpload(upload: Upload | undefined): Verdict | undefined {
  if (!upload || upload.ending?.type === 'arrived') return undefined
  const cause = upload.ending?.type === 'refused' ? upload.ending.cause : 'its Blob could not be read'
  return failed({ kind: 'error', cause })
}

function replyTo(verdict: Verdict, call: Call, outlet: Outlet): MaybePromise<void> {
  if (!('respond' in verdict)) return outlet.close(REFUSED)
  if (outlet.state.cancellation) return
  const onThrow = (error: unknown) => failAndClose(call, outlet, `its response threw: ${messageOf(error)}`)
  try {
    const making = verdict.respond(call) as MaybePromise<Made>
    return isPromise(making)
      ? making.then((made) => act(made, call, outlet), onThrow)
      : act(making, call, outlet)
  } catch (error) {
    onThrow(error)
  }
}

function act(made: Made, call: Call, outlet: Outlet): MaybePromise<void> {
  if (made === NO_REPLY) return
  if ('fault' in made) return outlet.close(BROKEN)
  if (!made.script)
    return failAndClose(
      call,
      outlet,
      `its response is the HTTP status ${made.status}. Reply with withMessages()`,
    )
  call.request.response = new MessageRecord(made)
  return play(made.script, call, outlet)
}

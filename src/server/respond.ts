import type { Problem } from '../expectations/choice.ts'
import { runHandler } from '../msw/handlers.ts'
import { messageOf } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen, isPromise } from '../platform/maybe-async.ts'
import { withoutContentEncoding } from '../responses/content-encoding.ts'
import { toResponse } from '../responses/to-response.ts'
import type { Answer, Call } from '../traffic/call.ts'
import { holdToContract } from '../traffic/contract.ts'
import { sendBody } from '../traffic/send-body.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { Respond, Served } from '../traffic/verdict.ts'
import { failAndRefuse } from './refuse.ts'

type Made = Awaited<ReturnType<Respond>> | { readonly thrown: unknown }

/** Answers a request from the MSW handler of whatever took it. */
export function respond(call: Call, state: ServerState, verdict: Served): Promise<Answer> {
  const entry = call.request
  return runHandler(entry, entry.declaration, () => {
    if (call.isOver) return { type: 'error', error: call.interruption }
    if (verdict.type !== 'delegated') {
      holdToContract(state, entry, 'the request', (contract) => contract.requestBreaches(entry))
    }
    return andThen(makeReply(call, verdict.respond), (made) => toAnswer(call, state, made))
  })
}

/** Runs the test's own response. Never throws, and never outlasts the call. */
function makeReply(call: Call, make: Respond): MaybePromise<Made> {
  try {
    const making = andThen(make(call), (made): MaybePromise<Made> =>
      typeof made === 'string' || 'fault' in made ? made : withoutContentEncoding(made),
    )
    if (!isPromise(making)) return making
    return new Promise((resolve) => {
      call.onEnd(() => resolve({ fault: call.interruption }))
      making.then(resolve, (thrown: unknown) => resolve({ thrown }))
    })
  } catch (thrown) {
    return { thrown }
  }
}

function toAnswer(call: Call, state: ServerState, made: Made): MaybePromise<Answer> {
  const entry = call.request
  const failWith = (cause: string) =>
    failAndRefuse(call, state, { kind: 'error', declaration: entry.declaration, cause })
  if (made === 'passthrough') return { type: 'passthrough', entry }
  if (made === 'declined') return failAndRefuse(call, state, problemOfDeclined(call))
  if ('thrown' in made) return failWith(`its response threw: ${messageOf(made.thrown)}`)
  if ('fault' in made) return { type: 'error', error: made.fault }
  if (call.isOver) return { type: 'error', error: call.interruption }
  if ('answer' in made) return made.answer(call, state)
  try {
    const reply = sendBody(call, state, made)
    return { type: 'response', response: toResponse(reply), reply, entry }
  } catch (error) {
    return failWith(`its response cannot be sent: ${messageOf(error)}`)
  }
}

function problemOfDeclined({ request: { declaration } }: Call): Problem {
  if (!declaration) return { kind: 'unexpected' }
  const cause = `its ${declaration.kind} has no response, and none of your MSW handlers answers it. Add .andRespond(…), or a handler`
  return { kind: 'error', declaration, cause }
}

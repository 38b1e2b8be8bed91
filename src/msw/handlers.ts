import type { RequestHandler } from 'msw'
import { isPassthroughResponse, passthrough } from 'msw'
import type { Declaration } from '../expectations/declaration.ts'
import { messageOf } from '../platform/errors.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { ReplyCreator } from '../responses/reply.ts'
import { toReplyCreator } from '../responses/responder.ts'
import { toResponse } from '../responses/to-response.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { Created } from '../traffic/respond.ts'
import { createReply, holdToContract, sendBody } from '../traffic/respond.ts'
import type { CallFrame } from './frame.ts'
import { openFrames } from './frame.ts'
import { LeanHandler } from './lean-handler.ts'

/** Made at a declaration's first call, because a handler's constructor formats a stack trace. */
function handlerOf(declaration: Declaration): RequestHandler {
  return (declaration.handler ??= new LeanHandler(
    `${declaration.isStub ? 'stub' : 'expectation'} ${declaration.number}`,
    answerTaken,
  )) as RequestHandler
}

let judgeHandler: RequestHandler | undefined

/** Waits for the verdict and lines up its handler. With none, MSW calls the request unhandled. */
export function firstHandler(): RequestHandler {
  return (judgeHandler ??= new LeanHandler('expectwire', ({ requestId }) => {
    const frame = openFrames.get(requestId)!
    const { call } = frame
    const judged = call.verdict ? undefined : new Promise<void>((resolve) => (call.onVerdict = resolve))
    const uploaded = andThen(judged, () => (call.verdict?.type === 'taken' ? call.uploaded : undefined))
    return andThen(uploaded, () => {
      const verdict = call.verdict!
      if (verdict.type === 'taken') frame.handlers.push(handlerOf(verdict.declaration))
      if (verdict.type === 'delegated') return answerDelegated(frame)
      return verdict.type === 'passthrough' ? passthrough() : undefined
    })
  }))
}

function answerTaken({ requestId }: { requestId: string }): MaybePromise<Response> {
  const frame = openFrames.get(requestId)!
  const { state, call } = frame
  if (call.isOver || call.verdict?.type !== 'taken') return Response.error()
  holdToContract(state, call.request, 'the request', (contract) => contract.requestBreaches(call.request))
  return answerWith(frame, call.verdict.response)
}

// Each path gives a response, because a handler that gives none lets the request through to the real network.
function answerWith(frame: CallFrame, creator: ReplyCreator): MaybePromise<Response> {
  const { state, call } = frame
  const failWith = (failure: FailureRecord) => frame.failWith(failure).then(() => Response.error())
  return andThen(createReply(state, call, creator), (created: Created): MaybePromise<Response> => {
    if ('failure' in created) return failWith(created.failure)
    if ('fault' in created) call.fail(created.fault)
    if ('fault' in created || call.isOver) return Response.error()
    try {
      return toResponse((frame.reply = sendBody(state, call, created)))
    } catch (error) {
      const cause = `its response cannot be sent: ${messageOf(error)}`
      return failWith(
        state.fail(call.request, { kind: 'error', declaration: call.request.declaration, cause }),
      )
    }
  })
}

async function answerDelegated(frame: CallFrame): Promise<Response | undefined> {
  const { state, call } = frame
  const answered = call.incoming.delegate!.answer(call.request.toRequest())
  const [outcome] = await Promise.allSettled([answered])
  if (outcome.status === 'fulfilled' && outcome.value && isPassthroughResponse(outcome.value))
    return outcome.value
  // A handler that threw is reported as a response function that threw would be.
  if (outcome.status === 'rejected' || outcome.value)
    return answerWith(
      frame,
      toReplyCreator(() => answered),
    )
  call.decide({ type: 'failed', failure: state.fail(call.request, { kind: 'unexpected' }) })
  return undefined
}

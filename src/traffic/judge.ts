import { BODY_NEEDED } from '../expectations/declaration.ts'
import type { Choice } from '../expectations/declarations.ts'
import { messageOf, UnjudgeableError } from '../platform/errors.ts'
import type { MaybePromise, Steps } from '../platform/maybe-async.ts'
import { ignore, isPromise, runSteps } from '../platform/maybe-async.ts'
import { settlesWithin } from '../platform/real-timer.ts'
import type { Upload } from '../request/receive-body.ts'
import { receiveBody } from '../request/receive-body.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { Call } from './call.ts'
import type { Problem } from './journal.ts'
import type { Place } from './queue.ts'
import type { ServerState } from './server-state.ts'

type Decision = Choice | 'passthrough' | 'delegated'

/** Buffers the call's body and gives it a verdict, in its turn. */
export function judge(state: ServerState, call: Call, turn: Place | undefined): void {
  if (passesUnread(state, call)) {
    if (turn) state.queue.release(turn)
    return call.decide({ type: 'passthrough' })
  }
  const upload = receiveBody(call.request, call.incoming.body, state.settings.limits)
  if (upload) call.onEnd(() => upload.stop())
  state.queue.run(() => (upload ? judgeUpload(state, call, upload) : tryToJudge(state, call)), turn)
}

/** Decided before the body is touched, so that a stream can go on to the network as it is. */
function passesUnread({ settings, declarations }: ServerState, { request, incoming }: Call): boolean {
  try {
    if (incoming.isResource && !declarations.names(request)) return true
    return settings.passthrough.some(
      (declaration) =>
        !declaration.checks.at(-1)?.readsBody && declaration.matches(request).next().value === true,
    )
  } catch {
    // The same matcher throws again in the request's turn, where that is reported.
    return false
  }
}

async function judgeUpload(state: ServerState, call: Call, upload: Upload): Promise<void> {
  let refusal: UnjudgeableError | undefined
  const ended = upload.arrived.catch((error: unknown) => {
    if (error instanceof UnjudgeableError) refusal = error
    else call.fail(error)
  })
  const refuse = () => conclude(state, call, { kind: 'error', cause: refusal!.message })
  call.uploaded = ended.then(() => {
    // The head alone had earned it a verdict by the time that its body outgrew the limit.
    if (refusal && call.verdict?.type === 'taken')
      call.decide({
        type: 'failed',
        failure: state.fail(call.request, { kind: 'error', cause: refusal.message }),
      })
  })
  await upload.paused
  if (refusal) return refuse()
  if (await tryToJudge(state, call)) return

  // An open stream whose body matters steps out of the line, and joins its end when it is complete.
  state.openUploads.add(call.request)
  void ended.then(() =>
    state.queue.run(async () => {
      state.openUploads.delete(call.request)
      if (refusal) return refuse()
      if (await tryToJudge(state, call)) return
      call.request.declaration = undefined
      state.record(call.request)
      call.decide({ type: 'dropped' })
    }),
  )
}

/** False when the verdict depends on a body that has not arrived. */
function tryToJudge(state: ServerState, call: Call): MaybePromise<boolean> {
  const onError = (error: unknown) => {
    if (error === BODY_NEEDED) return false
    conclude(state, call, { kind: 'error', declaration: call.request.declaration, cause: messageOf(error) })
    return true
  }
  let decision: MaybePromise<Decision>
  try {
    decision = runSteps(decide(state, call))
  } catch (error) {
    return onError(error)
  }
  if (!isPromise(decision)) return commit(state, call, decision)
  const { waitMs } = state.settings.limits
  const pending = decision
  pending.catch(ignore)
  return settlesWithin(pending, waitMs).then((isInTime) =>
    isInTime
      ? pending.then((settled) => commit(state, call, settled), onError)
      : onError(`a matcher gave no answer within ${waitMs} ms. Raise limits.waitMs if it needs longer`),
  )
}

function* decide({ settings, declarations }: ServerState, { request, incoming }: Call): Steps<Decision> {
  for (const declaration of settings.passthrough)
    if (yield* declaration.matches(request)) return 'passthrough'
  const choice = yield* declarations.choose(request)
  if (choice.failure !== 'unexpected' || !incoming.delegate) return choice
  if (!request.hasArrived) throw BODY_NEEDED
  return (yield incoming.delegate.claims(request.toRequest())) ? 'delegated' : choice
}

function commit(state: ServerState, call: Call, decision: Decision): true {
  const entry = call.request
  entry.declaration = undefined
  if (typeof decision === 'string') {
    entry.outcome = 'delegated'
    if (decision === 'delegated') state.record(entry)
    call.decide({ type: decision })
  } else if (decision.failure) {
    const { failure: kind, declaration, waitingFor } = decision
    conclude(state, call, { kind, declaration, waitingFor })
  } else {
    const { declaration } = decision
    declaration.calls++
    entry.declaration = declaration
    entry.outcome = declaration.isStub ? 'stubbed' : 'matched'
    const response = declaration.currentResponse()
    if (!response)
      conclude(
        state,
        call,
        {
          kind: 'error',
          declaration,
          cause: `its ${declaration.isStub ? 'stub' : 'expectation'} has no response. Add .andRespond(…)`,
        },
        true,
      )
    else {
      state.record(entry)
      call.decide({ type: 'taken', declaration, response })
    }
  }
  return true
}

function conclude(state: ServerState, call: Call, problem: Problem, wasTaken = false): void {
  const entry = call.request
  const { kind, declaration } = problem
  const isForgiven = state.settings.isLenient && (kind === 'exhausted' || kind === 'out-of-order')
  const response = isForgiven && declaration?.currentResponse()
  if (!wasTaken) entry.declaration = undefined
  if (!wasTaken && !response) entry.params = NO_PARAMS
  state.journal.add(entry)
  const failure = state.fail(entry, problem)
  call.decide(response ? { type: 'taken', declaration: declaration!, response } : { type: 'failed', failure })
}

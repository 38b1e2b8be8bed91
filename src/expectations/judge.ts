import { messageOf, UnjudgeableError } from '../platform/errors.ts'
import type { MaybePromise, Steps } from '../platform/maybe-async.ts'
import { ignore, isPromise, runSteps } from '../platform/maybe-async.ts'
import { settlesWithin } from '../platform/real-timer.ts'
import type { Upload } from '../request/receive-body.ts'
import { receiveBody } from '../request/receive-body.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { Call } from './call.ts'
import type { Problem } from './journal.ts'
import type { Choice } from './ledger.ts'
import { BODY_NEEDED } from './rule.ts'
import type { Session } from './session.ts'
import type { Turn } from './turns.ts'

type Decision = Choice | 'passthrough' | 'delegated'

/** Buffers the call's body and gives it a verdict, in its turn. */
export function judge(session: Session, call: Call, turn: Turn | undefined): void {
  if (passesUnread(session, call)) {
    if (turn) session.turns.release(turn)
    return call.decide({ type: 'passthrough' })
  }
  const upload = receiveBody(call.request, call.incoming.body, session.settings.limits)
  if (upload) call.onEnd(() => upload.stop())
  session.turns.run(() => (upload ? judgeUpload(session, call, upload) : tryToJudge(session, call)), turn)
}

/** Decided before the body is touched, so that a stream can go on to the network as it is. */
function passesUnread({ settings, ledger }: Session, { request, incoming }: Call): boolean {
  try {
    if (incoming.isResource && !ledger.names(request)) return true
    return settings.passthrough.some(
      (rule) => !rule.checks.at(-1)?.readsBody && rule.matches(request).next().value === true,
    )
  } catch {
    // The same matcher throws again in the request's turn, where that is reported.
    return false
  }
}

async function judgeUpload(session: Session, call: Call, upload: Upload): Promise<void> {
  let refusal: UnjudgeableError | undefined
  const ended = upload.arrived.catch((error: unknown) => {
    if (error instanceof UnjudgeableError) refusal = error
    else call.fail(error)
  })
  const refuse = () => conclude(session, call, { kind: 'error', cause: refusal!.message })
  call.uploaded = ended.then(() => {
    // The head alone had earned it a verdict by the time that its body outgrew the limit.
    if (refusal && call.verdict?.type === 'taken')
      call.decide({
        type: 'failed',
        failure: session.fail(call.request, { kind: 'error', cause: refusal.message }),
      })
  })
  await upload.paused
  if (refusal) return refuse()
  if (await tryToJudge(session, call)) return

  // An open stream whose body matters steps out of the line, and joins its end when it is complete.
  session.openUploads.add(call.request)
  void ended.then(() =>
    session.turns.run(async () => {
      session.openUploads.delete(call.request)
      if (refusal) return refuse()
      if (await tryToJudge(session, call)) return
      call.request.rule = undefined
      session.record(call.request)
      call.decide({ type: 'dropped' })
    }),
  )
}

/** False when the verdict depends on a body that has not arrived. */
function tryToJudge(session: Session, call: Call): MaybePromise<boolean> {
  const onError = (error: unknown) => {
    if (error === BODY_NEEDED) return false
    conclude(session, call, { kind: 'error', rule: call.request.rule, cause: messageOf(error) })
    return true
  }
  let decision: MaybePromise<Decision>
  try {
    decision = runSteps(decide(session, call))
  } catch (error) {
    return onError(error)
  }
  if (!isPromise(decision)) return commit(session, call, decision)
  const { waitMs } = session.settings.limits
  const pending = decision
  pending.catch(ignore)
  return settlesWithin(pending, waitMs).then((isInTime) =>
    isInTime
      ? pending.then((settled) => commit(session, call, settled), onError)
      : onError(`a matcher gave no answer within ${waitMs} ms. Raise limits.waitMs if it needs longer`),
  )
}

function* decide({ settings, ledger }: Session, { request, incoming }: Call): Steps<Decision> {
  for (const rule of settings.passthrough) if (yield* rule.matches(request)) return 'passthrough'
  const choice = yield* ledger.choose(request)
  if (choice.failure !== 'unexpected' || !incoming.delegate) return choice
  if (!request.hasArrived) throw BODY_NEEDED
  return (yield incoming.delegate.claims(request.toRequest())) ? 'delegated' : choice
}

function commit(session: Session, call: Call, decision: Decision): true {
  const entry = call.request
  entry.rule = undefined
  if (typeof decision === 'string') {
    entry.outcome = 'delegated'
    if (decision === 'delegated') session.record(entry)
    call.decide({ type: decision })
  } else if (decision.failure) {
    const { failure: kind, rule, waitingFor } = decision
    conclude(session, call, { kind, rule, waitingFor })
  } else {
    const { rule } = decision
    rule.calls++
    entry.rule = rule
    entry.outcome = rule.isStub ? 'stubbed' : 'matched'
    const response = rule.currentResponse()
    if (!response)
      conclude(
        session,
        call,
        {
          kind: 'error',
          rule,
          cause: `its ${rule.isStub ? 'stub' : 'expectation'} has no response. Add .andRespond(…)`,
        },
        true,
      )
    else {
      session.record(entry)
      call.decide({ type: 'taken', rule, response })
    }
  }
  return true
}

function conclude(session: Session, call: Call, problem: Problem, wasTaken = false): void {
  const entry = call.request
  const { kind, rule } = problem
  const isForgiven = session.settings.isLenient && (kind === 'exhausted' || kind === 'out-of-order')
  const response = isForgiven && rule?.currentResponse()
  if (!wasTaken) entry.rule = undefined
  if (!wasTaken && !response) entry.params = NO_PARAMS
  session.journal.add(entry)
  const failure = session.fail(entry, problem)
  call.decide(response ? { type: 'taken', rule: rule!, response } : { type: 'failed', failure })
}

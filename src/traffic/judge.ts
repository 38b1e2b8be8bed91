import type { Choice, Problem } from '../expectations/choice.ts'
import { failed, obstacleIn } from '../expectations/choice.ts'
import type { Declaration } from '../expectations/declaration.ts'
import type { Steps } from '../platform/maybe-async.ts'
import { judgeAsBatch } from './batch.ts'
import type { Call } from './call.ts'
import { claimByDelegate, responseOfDelegate } from './delegation.ts'
import type { Ending, Upload } from './receive.ts'
import type { ServerState } from './server-state.ts'
import type { Batch, Verdict } from './verdict.ts'

/** Gives a request its verdict, and changes nothing. Synchronous, unless the body or a matcher keeps it waiting. */
export function* judge(call: Call, state: ServerState, upload: Upload | undefined): Steps<Verdict | Batch> {
  if (upload && !upload.ending) yield upload.paused
  if (upload?.ending?.type === 'refused') return failed({ kind: 'error', cause: upload.ending.cause })
  const whole = (yield* judgeAsPassthrough(call, state)) ?? (yield* judgeByDeclarations(call, state))
  const verdict = (yield* judgeAsBatch(call, state, whole)) ?? whole
  return isVoid(verdict, upload?.ending) ? { type: 'aborted' } : verdict
}

/** An upload that the client gave up on counts if its head decides. One whose own stream broke never does. */
function isVoid({ type }: Verdict | Batch, ending: Ending | undefined): boolean {
  if (ending?.type === 'stopped') return type === 'needs-body'
  return ending?.type === 'broken' && type !== 'failed'
}

function* judgeAsPassthrough({ request }: Call, state: ServerState): Steps<Verdict | undefined> {
  for (const declaration of state.settings.passthrough) {
    const fit = yield* declaration.fit(request)
    if (fit.type === 'match') return (yield* state.declarations.forbid(request)) ?? { type: 'passthrough' }
    const obstacle = obstacleIn(fit, declaration)
    if (obstacle) return obstacle
  }
  return undefined
}

export function* judgeByDeclarations(call: Call, state: ServerState): Steps<Verdict> {
  const choice: Choice = yield* state.declarations.choose(call.request)
  if (choice.type === 'needs-body') return choice
  if (choice.type === 'chosen') return take(call, choice.declaration)
  if (choice.problem.kind !== 'unexpected') return forgive(call, choice.problem, state) ?? choice
  if (call.incoming.passesIfUndeclared) return { type: 'passthrough', isUndeclared: true, isForApp: true }
  return (yield* claimByDelegate(call, state)) ?? choice
}

function take({ incoming }: Call, declaration: Declaration): Verdict {
  const respond =
    declaration.nextResponse() ?? incoming.usualResponse ?? (incoming.delegate && responseOfDelegate)
  if (respond) return { type: 'taken', declaration, respond }
  const cause = `its ${declaration.kind} has no response. Add .andRespond(…)`
  return { type: 'failed', problem: { kind: 'error', declaration, cause }, takenBy: declaration }
}

function forgive({ incoming }: Call, problem: Problem, { settings }: ServerState): Verdict | undefined {
  const isUntimely = problem.kind === 'exhausted' || problem.kind === 'out-of-order'
  const respond =
    settings.isLenient && isUntimely && (problem.declaration?.nextResponse() ?? incoming.usualResponse)
  return respond ? { type: 'forgiven', problem, respond } : undefined
}

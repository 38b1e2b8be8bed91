import type { Problem } from '../expectations/choice.ts'
import { requestError } from '../report/request-error.ts'
import type { Answer, Call } from '../traffic/call.ts'
import { describeFailure } from '../traffic/journal.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** The answer to a request whose failure is on record: an error that explains it. */
export async function refuse(
  call: Call,
  state: ServerState,
  problem: Problem,
  entry = call.request,
): Promise<Answer> {
  if (call.isOver) return { type: 'error', error: call.interruption }
  const error = await requestError(state, describeFailure(entry, problem))
  const [first] = state.journal.failures
  if (first?.entry === entry) first.site ??= error
  return { type: 'error', error }
}

/** For a failure that shows only after the verdict. */
export function failAndRefuse(
  call: Call,
  state: ServerState,
  problem: Problem,
  entry = call.request,
): Promise<Answer> {
  state.fail(entry, problem)
  return refuse(call, state, problem, entry)
}

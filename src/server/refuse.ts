import type { Problem } from '../expectations/choice.ts'
import { buildReport } from '../report/build.ts'
import { RequestMismatchError, startStackAt } from '../report/errors.ts'
import { withSourceLines } from '../report/source-lines.ts'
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
  const { report, culprit } = buildReport(state, [describeFailure(entry, problem)], false)
  const error = startStackAt(new RequestMismatchError(await withSourceLines(report)), culprit?.site)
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

import type { Problem } from '../expectations/choice.ts'
import type { Declaration } from '../expectations/declaration.ts'
import type { Fit } from '../expectations/fit.ts'
import type { Check } from '../matchers/matcher.ts'
import type { Steps } from '../platform/maybe-async.ts'
import { runSteps } from '../platform/maybe-async.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** Adds a condition to an expectation that has calls, and holds those calls to it too. */
export function addLateCheck(state: ServerState, expectation: Declaration, check: Check): void {
  const taken = state.journal.entries.filter((entry) => entry.declaration === expectation)
  if (expectation.forgottenCalls > 0 || !taken.every((entry) => entry.hasArrived)) {
    throw new Error(
      'andExpect() came after this expectation took a request that cannot be checked again: ' +
        'its body did not arrive whole, or the journal has dropped it. Add the condition before the app makes the request.',
    )
  }
  expectation.addCheck(check)
  // In a turn of its own, so that verify() waits for an async matcher.
  void state.queue.inTurn(() => runSteps(checkEach(state, expectation, taken)))
}

function* checkEach(state: ServerState, expectation: Declaration, taken: RecordedRequest[]): Steps<void> {
  for (const entry of taken) {
    if (entry.outcome !== 'matched') continue
    const problem = problemIn(yield* expectation.fit(entry), expectation)
    if (problem) state.fail(entry, problem)
  }
}

function problemIn(fit: Fit, declaration: Declaration): Problem | undefined {
  if (fit.type === 'error') return { kind: 'error', declaration, cause: fit.cause }
  if (!('differences' in fit)) return undefined
  const cause = 'it does not meet a condition that andExpect() added after the call'
  return { kind: 'error', declaration, cause, differences: fit.differences }
}

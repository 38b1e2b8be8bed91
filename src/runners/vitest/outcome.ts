import type { TestContext } from 'vitest'

/** How a test ended by itself, before verification. */
export type Outcome = 'passed' | 'failed' | 'skipped'

export function outcomeOf(task: TestContext['task']): Outcome {
  const { state, pending } = (task.result ?? {}) as { state?: string; pending?: boolean }
  // A test that called skip() ends as "skip" or, until Vitest has caught up, as pending. Vitest 2 marks the task.
  if (state === 'skip' || pending || (task as { pending?: boolean }).pending) return 'skipped'
  return state === 'fail' ? 'failed' : 'passed'
}

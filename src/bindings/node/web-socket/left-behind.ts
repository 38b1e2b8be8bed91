import { outerGlobal } from '../../../platform/node-runtime.ts'
import { coreOutsideTests, LEFT_BEHIND } from '../refusals.ts'
import { inScope, scopedCore } from '../routing.ts'
import { followCutOff } from './reconnects.ts'

// Taken now, as a test may fake it later.
const { setTimeout: startTimer } = outerGlobal

/** An app that reconnects for ever must neither spin nor keep the process alive. */
const PROMPT_REFUSALS = 10
const SLOW_REFUSAL_MS = 1000

/**
 * Runs `tell`, which tells the app that its socket was cut off, in a scope that refuses every request. By a timer,
 * since that is how the work of a test that has ended is known even where it goes on from an `await`.
 */
export function leaveBehind(tell: () => void): void {
  const { refusals: earlier = 0 } = Object(scopedCore()) as { refusals?: number }
  const refusing = { ...coreOutsideTests((incoming) => LEFT_BEHIND.serve(incoming)), refusals: earlier + 1 }
  const isPrompt = earlier < PROMPT_REFUSALS
  const timer = inScope(refusing, () => startTimer(() => followCutOff(tell), isPrompt ? 0 : SLOW_REFUSAL_MS))
  if (!isPrompt) timer.unref()
}

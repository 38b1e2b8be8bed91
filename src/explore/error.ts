import type { CallSite } from '../platform/call-site.ts'
import { startStackAt } from '../report/errors.ts'

/** What `explore()` rejects with. Its `cause` is the test's own error, if it had one. */
export class ExplorationError extends Error {
  override readonly name = 'ExplorationError'
  /** Pass it as the option `replay` to run only the case that failed. */
  readonly replay: string
  /** How many runs there were, the failed one included. */
  readonly runs: number

  constructor(message: string, details: { replay: string; runs: number; cause?: unknown }) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined)
    this.replay = details.replay
    this.runs = details.runs
  }

  /** Goes by name, so that it holds across realms and across copies of this package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      Object(value) === value && (value as Error).name === 'ExplorationError' && 'replay' in (value as Error)
    )
  }
}

/** Test runners draw a diff from these, and point at the first frame of the stack. */
export function showingCause(error: ExplorationError, site: CallSite): ExplorationError {
  const cause = Object(error.cause) as Record<string, unknown>
  for (const key of ['actual', 'expected', 'showDiff', 'operator']) {
    if (key in cause)
      Object.defineProperty(error, key, { value: cause[key], writable: true, configurable: true })
  }
  return startStackAt(error, typeof cause['stack'] === 'string' ? (cause as CallSite) : undefined, site)
}

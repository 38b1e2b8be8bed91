import type { TestContext as NodeContext } from 'node:test'
import type { TestContext as VitestContext } from 'vitest'
import type { VerificationError } from '../../report/errors.ts'
import type { Outcome } from '../vitest/outcome.ts'
import { outcomeOf } from '../vitest/outcome.ts'
import { jestState } from './jest-state.ts'

/** A test, as far as its runner shows it to a hook. */
export interface RunningTest {
  /** The same in the hooks before and after one test, where the runner can tell tests apart. */
  readonly id?: unknown
  /** The names of its suites and its own, where a test can have subtests. */
  readonly fullName?: string
  outcome(): Outcome
  /** Runs `cleanUp` after the test, even if another hook's error keeps ours from running. */
  whenOver?(cleanUp: () => Promise<void>): void
  /** Makes `verify` the end of the test itself, where an error in a hook would not be put down to the test. */
  endWith?(verify: () => Promise<void>): void
  /** Fails the test from a hook, where throwing would drop the tests after it. */
  fail?(error: unknown): void
}

interface MochaContext {
  readonly test: { error(error: unknown): void }
  readonly currentTest: { state?: string; pending: boolean; run(done: (error?: unknown) => void): void }
}

/** `self` and `argument` are what the runner called a hook with. */
export function runningTest(self: unknown, argument: unknown): RunningTest {
  if ('currentTest' in Object(self)) return inMocha(self as MochaContext)
  if ('task' in Object(argument)) return inVitest(argument as VitestContext)
  if ('fullName' in Object(argument)) return inNodeTest(argument as NodeContext)
  const test = jestState()?.currentlyRunningTest
  return { outcome: () => (test?.errors.length ? 'failed' : 'passed') }
}

function inMocha({ test: hook, currentTest: test }: MochaContext): RunningTest {
  return {
    id: test,
    outcome() {
      if (test.pending) return 'skipped'
      return test.state === 'passed' ? 'passed' : 'failed'
    },
    fail: (error) => hook.error(error),
    endWith(verify) {
      const run = test.run.bind(test)
      test.run = (done) =>
        run((error) => {
          if (test.pending) return done(error)
          verify().then(
            () => done(error),
            (failure: VerificationError) => done(error ? explained(error, failure) : failure),
          )
        })
    },
  }
}

/** A request that the app swallowed is often why the test's own assertion failed. */
function explained(error: unknown, failure: VerificationError): unknown {
  const hasFailedRequest = failure.report?.failures.some(({ kind }) => kind !== 'unmet')
  const isUnexplained = error instanceof Error && !('cause' in error) && !('report' in error)
  if (hasFailedRequest && isUnexplained) Reflect.set(error, 'cause', failure)
  return error
}

function inVitest(context: VitestContext): RunningTest {
  return {
    id: context.task,
    outcome: () => outcomeOf(context.task),
    whenOver: (cleanUp) => context.onTestFinished(cleanUp),
  }
}

function inNodeTest(context: NodeContext & { error?: unknown }): RunningTest {
  return {
    id: context,
    fullName: context.fullName,
    outcome: () => (context.error ? 'failed' : 'passed'),
    whenOver: (cleanUp) => context.after(cleanUp),
  }
}

import type { Core } from '../../../traffic/binding.ts'
import { coreOutsideTests } from '../../node/refusals.ts'
import { inScope, routing, scopedCore } from '../../node/routing.ts'
import { entryOf } from '../entry-of.ts'
import { RelayedTest, SETTINGS } from './relayed-test.ts'

/** Outranks the owner, for a job that belongs to no test. */
const PASSING = coreOutsideTests(
  async (incoming) => ({ type: 'passthrough', entry: entryOf(incoming) }),
  SETTINGS,
)
const liveTests = new Map<string, RelayedTest>()
const testsByCore = new WeakMap<Core, RelayedTest>()
/** The test that this thread was started for. It gets what no other test claims. */
let owner: RelayedTest | undefined
let isShared = false

export function setOwner(tag: string): void {
  owner = testOf(tag)
  routing().processCore = owner.core
}

export function isOwner(test: RelayedTest): boolean {
  return test === owner
}

export function testOf(tag: string): RelayedTest {
  const known = tag === owner?.tag ? owner : liveTests.get(tag)
  if (known) return known
  const test = new RelayedTest(tag, () => liveTests.delete(tag))
  testsByCore.set(test.core, test)
  if (!test.hasEnded) liveTests.set(tag, test)
  return test
}

export function currentTest(): RelayedTest | undefined {
  const core = scopedCore()
  return core ? testsByCore.get(core) : owner
}

/** False for as long as all of this thread's work has been its owner's, or no test's if it has none. */
export function servesSeveralTests(): boolean {
  return isShared
}

/** What `run` requests, then and later, belongs to `test`. */
export function asTest<T>(test: RelayedTest | undefined, run: () => T): T {
  return inScope(switchTo(test), run)
}

/** The same for the rest of the code that is running now. */
export function enterTest(test: RelayedTest | undefined): void {
  routing().scope.enterWith({ core: switchTo(test) })
}

function switchTo(test: RelayedTest | undefined): Core | undefined {
  isShared ||= test !== owner
  return test?.core ?? (owner && PASSING)
}

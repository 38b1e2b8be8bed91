import { refuse } from '../platform/arguments.ts'
import { captureCallSite } from '../platform/call-site.ts'
import { coreOf } from '../server/assemble.ts'
import type { MockServer } from '../server/mock-server.ts'
import { afterEarlierRequests, verificationError } from '../server/verify.ts'
import type { ExploreContext, ExploreResult } from './exploration.ts'
import { Exploration } from './exploration.ts'
import type { ExploreOptions } from './options.ts'
import { exploreSettingsFrom } from './options.ts'

const beingExplored = /* @__PURE__ */ new WeakSet<object>()

/**
 * Runs a test once for each order in which its responses can arrive, and once for each of `faults` on each
 * call. Each run starts afresh and is verified. Rejects with an `ExplorationError` at the first that fails.
 * @example
 * await explore(server, async () => {
 *   server.expect(get('/search?q=a')).andRespond(withSuccess(['ant', 'abbey']))
 *   server.expect(get('/search?q=ab')).andRespond(withSuccess(['abbey']))
 *   const box = new SearchBox()
 *   await Promise.all([box.type('a'), box.type('ab')])
 *   expect(box.results).toEqual(['abbey'])
 * })
 */
export async function explore(
  server: MockServer,
  run: (context: ExploreContext) => unknown,
  options: ExploreOptions = {},
): Promise<ExploreResult> {
  const site = captureCallSite(explore)
  const core = coreOf(server, 'explore()')
  if (typeof run !== 'function') refuse('explore()', 'a function to run', run)
  const settings = exploreSettingsFrom(options)
  if (core.isClosed) throw new Error('Cannot call explore(): the mock server is closed. Create another.')
  if (beingExplored.has(core))
    throw new Error('Cannot call explore(): it is already running on this server. Await that first.')
  beingExplored.add(core)
  try {
    // The first run would wipe these out.
    const { state } = core
    const hasFailed = await afterEarlierRequests(state, core.flushes, () => state.journal.failures.length > 0)
    if (hasFailed) throw await verificationError(state, site)
    return await new Exploration(core, run, settings, site).perform()
  } finally {
    beingExplored.delete(core)
  }
}

import { addons } from 'storybook/preview-api'
import { startRealTimer } from '../../platform/real-timer.ts'
import { buildReport } from '../../report/build.ts'
import { renderFailure } from '../../report/render.ts'
import { withSourceLines } from '../../report/source-lines.ts'
import type { ServerCore } from '../../server/core.ts'
import type { Snapshot } from './snapshot.ts'
import { REFRESH_EVENT, SNAPSHOT_EVENT } from './snapshot.ts'

const LATEST_REQUESTS = 200
const INTERVAL_MS = 50

/** Keeps the panel up to date with a story's server. Returns its end. */
export function publish(core: ServerCore, storyId: string, isVerified: boolean): () => void {
  const channel = addons.getChannel()
  let state: 'idle' | 'due' | 'sending' | 'stale' | 'stopped' = 'idle'
  let logged = 0

  async function send(): Promise<void> {
    if (state === 'stopped') return
    state = 'sending'
    const { journal } = core.state
    const failureCount = journal.failures.length
    const failures = journal.failures.slice(-LATEST_REQUESTS)
    const { report } = buildReport(core.state, failures, false, journal.entries.slice(-LATEST_REQUESTS))
    await withSourceLines(report)
    if ((state as string) === 'stopped') return
    // A play function that throws is never verified, and under Vitest there is no panel to show why it threw.
    for (const failure of report.failures.slice(logged)) if (isVerified) console.warn(renderFailure(failure))
    logged = report.failures.length
    channel.emit(
      SNAPSHOT_EVENT,
      JSON.stringify({ storyId, isVerified, report, failureCount } satisfies Snapshot),
    )
    const isStale = (state as string) === 'stale'
    state = 'idle'
    if (isStale) schedule()
  }

  function schedule(): void {
    if (state === 'sending') state = 'stale'
    if (state !== 'idle') return
    state = 'due'
    startRealTimer(INTERVAL_MS, () => void send())
  }

  function follow(): void {
    logged = 0
    core.state.listeners.add(schedule)
    schedule()
  }

  follow()
  const stopFollowing = core.onReset(follow)
  channel.on(REFRESH_EVENT, schedule)
  return () => {
    state = 'stopped'
    stopFollowing()
    channel.off(REFRESH_EVENT, schedule)
  }
}

import { addons } from 'storybook/preview-api'
import { startRealTimer } from '../../platform/real-timer.ts'
import { buildInterimReport } from '../../report/build.ts'
import { renderFailure } from '../../report/render.ts'
import { withSourceLines } from '../../report/source-lines.ts'
import type { ServerCore } from '../../server/core.ts'
import { exchangeOf } from './exchange.ts'
import type { Snapshot } from './snapshot.ts'
import { REFRESH_EVENT, SNAPSHOT_EVENT } from './snapshot.ts'

const LATEST_REQUESTS = 200
const INTERVAL_MS = 50

/** Keeps the panel up to date with a story's server. Returns its end. */
export function publish(core: ServerCore, storyId: string, isVerified: boolean): () => void {
  const channel = addons.getChannel()
  const opened = new Set<number>()
  let changed = Promise.withResolvers<void>()
  let isOver = false
  let logged = 0

  async function takeSnapshot(): Promise<Snapshot> {
    const { journal } = core.state
    const failureCount = journal.failures.length
    const entries = journal.latest(LATEST_REQUESTS)
    const report = buildInterimReport(core.state, journal.failures.slice(-LATEST_REQUESTS), entries)
    const wanted = entries.filter(({ number }) => opened.has(number))
    const exchanges = Object.fromEntries(wanted.map((entry) => [entry.number, exchangeOf(entry)]))
    return { storyId, isVerified, report: await withSourceLines(report), failureCount, exchanges }
  }

  async function sendChanges(): Promise<void> {
    for (;;) {
      await changed.promise
      await new Promise<void>((resolve) => startRealTimer(INTERVAL_MS, resolve))
      changed = Promise.withResolvers()
      const snapshot = await takeSnapshot()
      if (isOver) return
      channel.emit(SNAPSHOT_EVENT, JSON.stringify(snapshot))
      // A play function that throws is never verified, and under Vitest there is no panel to show why it threw.
      const { failures } = snapshot.report
      if (isVerified) for (const failure of failures.slice(logged)) console.warn(renderFailure(failure))
      logged = failures.length
    }
  }

  function onRefresh(number?: number): void {
    if (number !== undefined) opened.add(number)
    changed.resolve()
  }

  function follow(): void {
    logged = 0
    core.state.listeners.add(() => changed.resolve())
    changed.resolve()
  }

  follow()
  const stopFollowing = core.onReset(follow)
  channel.on(REFRESH_EVENT, onRefresh)
  void sendChanges()
  return () => {
    isOver = true
    stopFollowing()
    channel.off(REFRESH_EVENT, onRefresh)
  }
}

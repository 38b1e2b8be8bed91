import { outerGlobal, outerProcess } from '../platform/node-runtime.ts'
import { isBrowser } from '../platform/real-network.ts'
import { startRealTimer } from '../platform/real-timer.ts'
import type { ServerCore } from '../server/core.ts'

/** Long enough for a timer of 0 or 1 ms, and for bytes to cross a connection in memory. */
const BRIEF_MS = 5
/** Long enough for a framework to render, and run its effects. */
const PAGE_MS = 20

/** How fast an exploration may go. All of it is real time, whatever the test does to timers. */
export class Pace {
  /** How long a run may make no progress. */
  readonly patienceMs: number
  /** The app runs beside the test, so its last request may come after the test's end. */
  readonly isAppElsewhere: boolean
  readonly #quietMs: number
  #idleResources = Infinity

  constructor({ bindings, settings }: ServerCore, quietMs: number | undefined) {
    const apps = bindings.flatMap(({ app }) => app ?? [])
    const usualQuietMs = Math.max(
      isBrowser() ? PAGE_MS : 0,
      bindings.length > 0 ? BRIEF_MS : 0,
      ...apps.map((app) => app.quietMs),
    )
    this.#quietMs = quietMs ?? usualQuietMs
    this.patienceMs =
      (quietMs ?? 0) + Math.max(settings.limits.waitMs, ...apps.map((app) => app.patienceMs ?? 0))
    this.isAppElsewhere = apps.length > 0
    this.#hasWorkPending()
  }

  /** One stretch in which an app that has more to ask for will ask. */
  async pause(): Promise<void> {
    // A timer takes a millisecond, which is most of a run. So it is saved for when Node has work pending.
    const ms = this.#quietMs || (this.#hasWorkPending() ? BRIEF_MS : 0)
    if (ms > 0) await new Promise<void>((resolve) => startRealTimer(ms, resolve))
    await nextTask()
  }

  #hasWorkPending(): boolean {
    const resources = outerProcess()?.getActiveResourcesInfo?.().length ?? 0
    this.#idleResources = Math.min(this.#idleResources, resources)
    return resources > this.#idleResources
  }
}

/** Runs `act` and all the microtasks that follow from it, with no timer of the app's in between. */
export async function inOneGo(act: () => void): Promise<void> {
  const [start, end] = [nextTask(), nextTask()]
  await start
  act()
  await end
}

const { setImmediate: setImmediateAtLoad } = outerGlobal as Partial<typeof globalThis>

function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (setImmediateAtLoad && !('clock' in setImmediateAtLoad)) return void setImmediateAtLoad(resolve)
    // No fake clock reaches a message.
    const { port1, port2 } = new outerGlobal.MessageChannel()
    port1.addEventListener('message', () => resolve(port1.close()))
    port1.start()
    port2.postMessage(0)
  })
}

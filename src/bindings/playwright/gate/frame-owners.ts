import type { CDPSession, Page } from '@playwright/test'
import { settlesWithin } from '../../../platform/real-timer.ts'

/** The browser itself says whose a page is, so this runs out only if it is stuck. */
const BROWSER_WAIT_MS = 30_000
/** A page answers nothing while it shows a dialog or waits for a synchronous request. */
export const PAGE_WAIT_MS = 1000
/** A frame's last requests come after it has gone, so frames are forgotten by age. */
const MOST_REMEMBERED = 50_000

export interface FrameOwner {
  readonly contextId: string | undefined
  /** Undefined for a worker, and for a popup that has yet to load. Weak, since a page keeps its whole test alive. */
  readonly page?: WeakRef<Page>
  /** The page that opened a popup which has yet to load. */
  readonly opener?: WeakRef<Page>
  /** As the DevTools protocol names a kind of target. */
  readonly type?: string
}

/** Says whose a request at the gate is. All that it shows is the id of a frame or worker, which Playwright keeps to itself. */
export class FrameOwners {
  /** Sessions that are being opened. */
  readonly lookups = new Set<Promise<unknown>>()
  /** For each page or frame that has a session: asks it for its frames, and remembers them. */
  readonly frameListers = new Map<string, () => Promise<unknown>>()
  readonly #owners = new Map<string, FrameOwner>()
  /** The context of each page that is open. */
  readonly #openPages = new Map<string, string | undefined>()

  async watch(browserSession: CDPSession): Promise<void> {
    browserSession.on(
      'Target.targetCreated',
      ({ targetInfo: { targetId, browserContextId, type, openerId = '' } }) => {
        if (type === 'page') this.#openPages.set(targetId, browserContextId)
        if (this.#owners.has(targetId)) return
        const opener = this.#owners.get(openerId)
        this.remember(targetId, { contextId: browserContextId, type, opener: opener?.page ?? opener?.opener })
      },
    )
    browserSession.on('Target.targetDestroyed', ({ targetId }) => {
      this.#openPages.delete(targetId)
      this.frameListers.delete(targetId)
    })
    await browserSession.send('Target.setDiscoverTargets', { discover: true })
  }

  remember(id: string, owner: FrameOwner): void {
    this.#owners.set(id, owner)
    if (this.#owners.size <= MOST_REMEMBERED) return
    for (const oldest of this.#owners.keys()) {
      if (!this.#openPages.has(oldest)) return void this.#owners.delete(oldest)
    }
  }

  async ownerOf(frameId: string): Promise<FrameOwner | undefined> {
    if (!this.#owners.get(frameId)?.page && this.lookups.size > 0)
      await settlesWithin(Promise.allSettled(this.lookups), BROWSER_WAIT_MS)
    if (!frameId || this.#owners.has(frameId)) return this.#owners.get(frameId)

    const listings = [...this.frameListers.values()].map((listFrames) => listFrames())
    await settlesWithin(Promise.allSettled(listings), PAGE_WAIT_MS)
    if (!this.#owners.has(frameId)) {
      // It came and went before we could ask, or is in a context that no server holds.
      const contextIds = [...new Set(this.#openPages.values())]
      this.remember(frameId, { contextId: contextIds.length === 1 ? contextIds[0] : undefined })
    }
    return this.#owners.get(frameId)
  }
}

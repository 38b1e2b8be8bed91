import type { BrowserContext } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import { settlesWithin } from '../../platform/real-timer.ts'
import { PAGE_WAIT_MS } from './gate/frame-owners.ts'
import type { ContextGate } from './gate/gate.ts'
import { unlisted } from './internals.ts'
import type { PageCalls } from './page-calls.ts'
import type { PausedRequest } from './paused-request.ts'
import { isCall } from './paused-request.ts'

/** A page that is stuck is left to Playwright. */
const UNLOAD_WAIT_MS = 5000

/**
 * Closes a context's pages, since a context that closes cuts their last requests off at random.
 * The gate cannot tell such a request from a poll or a retry, so those are ended first, and then `onQuiet` is called.
 */
export async function unloadPages(
  context: BrowserContext,
  calls: PageCalls,
  gate: ContextGate,
  onQuiet: () => void,
): Promise<void> {
  async function unload() {
    if (await gate.isPersistent()) return
    await Promise.all([calls.stall(), closeWorkers(context)])
    await gate.drain()
    onQuiet()
    await Promise.allSettled(context.pages().map((page) => unlisted(page, () => page.close())))
    await gate.drain()
  }
  await settlesWithin(unload().catch(ignore), UNLOAD_WAIT_MS)
}

/** Whether a request that comes once the pages are quiet may be one that a page sent as it unloaded. */
export function mayOutlivePage(request: PausedRequest): boolean {
  if (request.isFromSharedWorker || request.headers['accept'] === 'text/event-stream') return false
  return request.type === 'ping' || isCall(request)
}

function closeWorkers(context: BrowserContext): Promise<unknown> {
  const workers = context.pages().flatMap((page) => page.workers())
  const closings = workers.map((worker) => unlisted(worker, () => worker.evaluate('self.close()')))
  return settlesWithin(Promise.allSettled(closings), PAGE_WAIT_MS)
}

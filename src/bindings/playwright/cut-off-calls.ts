import type { Page, Request as BrowserRequest } from '@playwright/test'
import type { Core } from '../../traffic/binding.ts'
import type { PausedRequest } from './paused-request.ts'
import { frameOf } from './routed-request.ts'

/** The calls that a server's closing broke off. Their retries must not reach the real network in its place. */
export class CutOffCalls {
  readonly #inFlight = new Map<PausedRequest, Core>()
  readonly #cutOff = new Map<Page | undefined, Set<string>>()

  get isEmpty(): boolean {
    return this.#cutOff.size === 0
  }

  has(request: PausedRequest): boolean {
    return this.#cutOff.get(request.page)?.has(keyOf(request)) ?? false
  }

  async follow(request: PausedRequest, core: Core, serving: Promise<void>): Promise<void> {
    this.#inFlight.set(request, core)
    await serving
    this.#inFlight.delete(request)
  }

  onClose(closed: Core): void {
    for (const [request, core] of this.#inFlight) {
      if (core !== closed || request.isNavigation || !core.names(request)) continue
      const keys = this.#cutOff.get(request.page) ?? this.#keepUntilNavigation(request.page)
      keys.add(keyOf(request))
    }
  }

  #keepUntilNavigation(page: Page | undefined): Set<string> {
    const keys = new Set<string>()
    const onRequest = (request: BrowserRequest) => {
      if (!request.isNavigationRequest() || frameOf(request) !== page?.mainFrame()) return
      this.#cutOff.delete(page)
      page?.off('request', onRequest)
    }
    this.#cutOff.set(page, keys)
    page?.on('request', onRequest)
    return keys
  }
}

/** A retry may have a new query, to get past caches. */
function keyOf({ method, url }: PausedRequest): string {
  return `${method} ${url.origin}${url.pathname}`
}

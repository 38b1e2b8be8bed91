import type { WorkerRequest } from '../../msw/worker.ts'

const EVICTION = 'expectwire/eviction'

/**
 * A page takes an image, style, font or script that it has loaded once from memory, with no request.
 * Fetching the same URL makes Chromium and WebKit forget it.
 */
export class CachedLoads {
  readonly #urls = new Set<string>()
  readonly #fetch: typeof fetch
  /** Until this resolves, a page that goes would let evictions out to the network. */
  evicted: Promise<unknown> | undefined

  constructor(nativeFetch: typeof fetch) {
    this.#fetch = nativeFetch
  }

  /** Returns whether this is an eviction, which is to be answered and not judged. */
  note({ url, destination, mode, headers }: WorkerRequest): boolean {
    const isClassicScript = destination === 'script' && mode === 'no-cors'
    if (isClassicScript || /^(image|style|font)$/.test(destination)) this.#urls.add(url)
    return headers['accept'] === EVICTION
  }

  evict(): void {
    const init = { cache: 'reload', mode: 'no-cors', headers: { accept: EVICTION } } as const
    const fetches = [...this.#urls].map((url) => this.#fetch.call(globalThis, url, init))
    this.#urls.clear()
    if (fetches.length > 0) this.evicted = Promise.allSettled([this.evicted, ...fetches])
  }
}

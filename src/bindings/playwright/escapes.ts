import type { BrowserContext, Request as BrowserRequest, Response as BrowserResponse } from '@playwright/test'
import type { Port } from '../../server/binding.ts'
import type { Relay } from './relay.ts'
import { isResource } from './routed-request.ts'

/** Watches for requests that no route gets to see, so that they fail the test by name instead of passing unseen. */
export class Escapes {
  readonly #context: BrowserContext
  readonly #portOf: (request: BrowserRequest) => Port | undefined
  /** What pages have asked of a service worker, which may pass it on as a request of its own. */
  readonly #asked = new Map<string, { isResource: boolean; wasRouted: boolean }>()
  readonly #relay: Relay
  #hasWorker = false

  constructor(context: BrowserContext, portOf: (request: BrowserRequest) => Port | undefined, relay: Relay) {
    this.#relay = relay
    this.#context = context
    this.#portOf = portOf
  }

  /** Returns the undoing. */
  watch(): () => void {
    const context = this.#context
    context.on('request', this.#onRequest).on('serviceworker', this.#onWorker)
    if (context.serviceWorkers().length > 0) this.#onWorker()
    return () => {
      context
        .off('request', this.#onRequest)
        .off('serviceworker', this.#onWorker)
        .off('response', this.#onResponse)
    }
  }

  /** Call for each routed request. True if it is a worker's that only passes on a page's load of a resource. */
  noteRouted(request: BrowserRequest): boolean {
    const asked = request.serviceWorker() && this.#asked.get(keyOf(request))
    if (asked) asked.wasRouted = true
    return asked?.isResource === true
  }

  // Response events slow every request, so they are asked for only once there is a worker.
  readonly #onWorker = () => {
    if (!this.#hasWorker) this.#context.on('response', this.#onResponse)
    this.#hasWorker = true
  }

  readonly #onRequest = (request: BrowserRequest) => {
    const isHop = request.redirectedFrom() !== null
    if (!isHop && !this.#hasWorker) return
    const head = headOf(request)
    if (!request.serviceWorker() && this.#hasWorker)
      this.#asked.set(keyOf(request), { isResource: isResource(request, head.url), wasRouted: false })
    const port = this.#portOf(request)
    if (isHop && !this.#relay.owns(head.url) && port?.names(head)) {
      port.fail(
        head,
        'a redirect that no expectation made led here, and Playwright sends such a hop to the real network. Expect the first request too, with withRealResponse()',
      )
    }
  }

  readonly #onResponse = (response: BrowserResponse) => {
    const request = response.request()
    const asked = this.#asked.get(keyOf(request))
    if (!response.fromServiceWorker() || !asked || asked.isResource || asked.wasRouted) return
    this.#portOf(request)?.fail(
      headOf(request),
      "the app's own service worker answered it, so no expectation saw it. Keep the worker from starting with serviceWorkers: 'block'",
    )
  }
}

function keyOf(request: BrowserRequest): string {
  return `${request.method()} ${request.url()}`
}

function headOf(request: BrowserRequest): { method: string; url: URL } {
  return { method: request.method(), url: new URL(request.url()) }
}

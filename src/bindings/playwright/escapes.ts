import type { BrowserContext, Request as BrowserRequest, Response as BrowserResponse } from '@playwright/test'
import type { Core } from '../../traffic/binding.ts'
import type { Relay } from './relay.ts'
import { isResource } from './routed-request.ts'

/** Watches for requests that no route gets to see, so that they fail the test by name instead of passing unseen. */
export class Escapes {
  readonly #context: BrowserContext
  readonly #coreOf: (request: BrowserRequest) => Core | undefined
  /** How often a service worker has made each request, and a page has not yet had the response. */
  readonly #passedOn = new Map<string, number>()
  readonly #relay: Relay
  #hasWorker = false

  constructor(context: BrowserContext, coreOf: (request: BrowserRequest) => Core | undefined, relay: Relay) {
    this.#relay = relay
    this.#context = context
    this.#coreOf = coreOf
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

  noteRouted(request: BrowserRequest): void {
    if (request.serviceWorker())
      this.#passedOn.set(keyOf(request), (this.#passedOn.get(keyOf(request)) ?? 0) + 1)
  }

  // Response events slow every request, so they are asked for only once there is a worker.
  readonly #onWorker = () => {
    if (!this.#hasWorker) this.#context.on('response', this.#onResponse)
    this.#hasWorker = true
  }

  readonly #onRequest = (request: BrowserRequest) => {
    if (!request.redirectedFrom()) return
    const head = headOf(request)
    const core = this.#coreOf(request)
    if (!this.#relay.owns(head.url) && core?.names(head)) {
      core.fail(
        head,
        'a redirect that no expectation made led here, and Playwright sends such a hop to the real network. Expect the first request too, with withRealResponse()',
      )
    }
  }

  readonly #onResponse = (response: BrowserResponse) => {
    const request = response.request()
    if (!response.fromServiceWorker() || isResource(request, new URL(request.url()))) return
    const passedOn = this.#passedOn.get(keyOf(request))
    if (passedOn) return void this.#passedOn.set(keyOf(request), passedOn - 1)
    this.#coreOf(request)?.fail(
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

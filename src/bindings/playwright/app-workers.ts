import type { BrowserContext, Page, Response as BrowserResponse } from '@playwright/test'
import { isCallType } from '../../formats/resource-types.ts'
import type { Core } from '../../traffic/binding.ts'
import { isDevServerTraffic } from '../page/dev-server.ts'
import { frameOf } from './routed-request.ts'

interface Head {
  readonly method: string
  readonly url: URL
}

const keyOf = ({ method, url }: Head) => `${method} ${url.href}`

/** Fails the test by name for a call that the app's own service worker answers, which never leaves the browser. */
export class AppWorkers {
  readonly #context: BrowserContext
  readonly #coreOf: (page: Page | undefined) => Core | undefined
  /** How often a worker has made each request, and a page has not yet had the response. */
  readonly #passedOn = new Map<string, number>()

  constructor(context: BrowserContext, coreOf: (page: Page | undefined) => Core | undefined) {
    this.#context = context
    this.#coreOf = coreOf
  }

  /** Returns the undoing. */
  watch(): () => void {
    const context = this.#context
    // Response events slow every request, so they are asked for only once there is a worker.
    const onWorker = () => context.on('response', this.#onResponse)
    if (context.serviceWorkers().length > 0) onWorker()
    else context.once('serviceworker', onWorker)
    return () => context.off('serviceworker', onWorker).off('response', this.#onResponse)
  }

  notePassedOn(request: Head): void {
    this.#passedOn.set(keyOf(request), (this.#passedOn.get(keyOf(request)) ?? 0) + 1)
  }

  readonly #onResponse = (response: BrowserResponse) => {
    const request = response.request()
    if (!response.fromServiceWorker() || !isCallType(request.resourceType())) return
    const frame = frameOf(request)
    const head = { method: request.method(), url: new URL(request.url()) }
    if (isDevServerTraffic(head.url, request.headers()['accept'], frame?.url() ?? '')) return
    const passedOn = this.#passedOn.get(keyOf(head))
    if (passedOn) return void this.#passedOn.set(keyOf(head), passedOn - 1)
    this.#coreOf(frame?.page())?.fail(
      head,
      "the app's own service worker answered it, so no expectation saw it. Keep the worker from starting with serviceWorkers: 'block'",
    )
  }
}

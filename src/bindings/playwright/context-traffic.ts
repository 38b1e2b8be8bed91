import type { BrowserContext, Page, Request as BrowserRequest, Route } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import type { Core } from '../../traffic/binding.ts'
import { isHttp } from '../fetch/redirect.ts'
import { MARKER_HEADER } from '../page/watch-requests.ts'
import type { MockedCookies } from './cookies.ts'
import { Escapes } from './escapes.ts'
import { serve } from './exchange.ts'
import { PageCalls } from './page-calls.ts'
import { Relay } from './relay.ts'
import { frameOf, isResource } from './routed-request.ts'

/** A server, and the part of a context that it holds. */
export interface Holder {
  readonly core: Core
  readonly cookies: MockedCookies
  /** Undefined for the whole context. */
  readonly pages: Set<Page> | undefined
}

/** One route and one script for a context, however many servers share its pages. */
export class ContextTraffic {
  /** The earliest that holds a page gets its requests. */
  holders: Holder[] = []
  readonly calls: PageCalls
  readonly #context: BrowserContext
  readonly #escapes: Escapes
  readonly #relay: Relay
  readonly #aborts = new WeakMap<BrowserRequest, AbortController>()

  constructor(context: BrowserContext) {
    this.#context = context
    this.#relay = new Relay(context)
    this.calls = new PageCalls(context, (page) => this.#holderOf(page)?.core)
    this.#escapes = new Escapes(
      context,
      (request) => this.#holderOf(frameOf(request)?.page())?.core,
      this.#relay,
    )
  }

  /** Resolves to the undoing. */
  async start(): Promise<() => Promise<void>> {
    const context = this.#context
    const stopEscapes = this.#escapes.watch()
    const onFailed = (request: BrowserRequest) =>
      this.#aborts.get(request.redirectedFrom() ?? request)?.abort(request.failure()?.errorText)
    const onClose = () => this.#relay.close()
    context.on('requestfailed', onFailed).on('close', onClose)
    const onRoute = (route: Route) => this.#onRoute(route)
    const [stopCalls] = await Promise.all([this.calls.watch(), context.route('**/*', onRoute)])
    this.#putLast(onRoute)
    return async () => {
      await Promise.all([stopCalls(), context.unroute('**/*', onRoute).catch(ignore)])
      stopEscapes()
      context.off('requestfailed', onFailed).off('close', onClose)
      onClose()
    }
  }

  /** The latest route goes first, and ours answers everything. No public method lets earlier ones go on working. */
  #putLast(handler: unknown): void {
    const routes = (this.#context as { _routes?: Array<{ handler?: unknown }> })._routes
    const index = routes?.findIndex((route) => route.handler === handler) ?? -1
    if (index >= 0) routes!.push(...routes!.splice(index, 1))
  }

  /** A request with no page yet is a popup's first, or a service worker's. */
  #holderOf(page: Page | undefined): Holder | undefined {
    return this.holders.find(({ pages }) => !pages || !page || pages.has(page))
  }

  async #onRoute(route: Route): Promise<void> {
    const request = route.request()
    const frame = frameOf(request)
    const holder = this.#holderOf(frame?.page())
    const url = this.#relay.originalOf(new URL(request.url()))
    const { [MARKER_HEADER]: marker, ...headers } = request.headers()
    if (!holder || !isHttp(url)) return route.fallback(marker ? { headers } : {})
    this.#escapes.noteRouted(request)
    const abort = new AbortController()
    this.#aborts.set(request, abort)
    const exchange = {
      ...holder,
      route,
      url,
      abort,
      relay: this.#relay,
      isResource: isResource(request, url),
    }
    return this.calls.whileServing(
      { frame, method: request.method().toUpperCase(), url: url.href },
      marker,
      (announcement) => serve({ ...exchange, announcement }),
    )
  }
}

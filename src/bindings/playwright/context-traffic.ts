import type { BrowserContext, Page } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import { settlesWithin } from '../../platform/real-timer.ts'
import type { SendOn } from '../../responses/reply.ts'
import { isHttp } from '../fetch/redirect.ts'
import { preflightHeaders } from '../page/cors.ts'
import { AppWorkers } from './app-workers.ts'
import type { Past } from './gate/gate-keeper.ts'
import { GateKeeper } from './gate/gate-keeper.ts'
import type { GateRequest } from './gate/gate-request.ts'
import type { ContextGate } from './gate/gate.ts'
import { enterGate } from './gate/gate.ts'
import type { Holder } from './holder.ts'
import { beforeClosing, isClosing, unlisted } from './internals.ts'
import { LoopbackServer } from './loopback-server.ts'
import type { Arrival } from './page-calls.ts'
import { PageCalls } from './page-calls.ts'
import type { PausedRequest } from './paused-request.ts'
import { isPreflight } from './paused-request.ts'
import { isResource } from './resources.ts'
import { RouteKeeper } from './route-keeper.ts'
import { sendOnFor } from './send-on.ts'
import { pass, serveRequest } from './serve-request.ts'
import { watchWithoutGate } from './without-gate.ts'

/** A page that is stuck is left to Playwright. */
const UNLOAD_WAIT_MS = 5000
const WORKER_HINT =
  "The app's own service worker made this request. Expect it, or keep the worker from starting with serviceWorkers: 'block'."
const UNLOAD_HINT =
  'The page made this request as it unloaded, when its context closed. No route sees such a request: expect it or stub it.'

/** One place at the gate, or else one route, and one script for a context, however many servers share its pages. */
export class ContextTraffic {
  /** The earliest that holds a page gets its requests. */
  holders: Holder[] = []
  readonly calls: PageCalls
  /** Whether `context.close()` will unload the pages first, and judge what they send. */
  unloadsPages = false
  readonly #context: BrowserContext
  readonly #loopback: LoopbackServer
  readonly #workers: AppWorkers
  readonly #sendOn: SendOn | undefined
  readonly #undoings: Array<() => void> = []
  #gate: ContextGate | undefined
  #isUnloading = false

  constructor(context: BrowserContext) {
    this.#context = context
    this.#loopback = new LoopbackServer(context)
    this.calls = new PageCalls(context, this.#coreOf)
    this.#workers = new AppWorkers(context, this.#coreOf)
    this.#sendOn = sendOnFor(context)
  }

  /** Resolves to the undoing. */
  async start(): Promise<() => Promise<void>> {
    const context = this.#context
    const keeper = new GateKeeper(this.calls, (request, past) => this.#serveAtGate(request, past))
    const routes = new RouteKeeper(context, this.calls, keeper.routed)
    let routing: Promise<void> | undefined
    const doWithoutGate = () => {
      if (routing) return
      this.unloadsPages = false
      this.#undoings.push(watchWithoutGate(context, this.#coreOf, this.#loopback))
      routing = routes.takeTheRest((request, arrival) => this.#serve(request, arrival).catch(ignore))
    }
    routes.start()
    this.#gate = await enterGate(context, (request) => keeper.decide(request), {
      onSent: (id) => keeper.onSent(id),
      onOutcome: (id, errorText) => keeper.onOutcome(id, errorText),
      onBlind: doWithoutGate,
    })
    if (!this.#gate) doWithoutGate()
    const stopUnloading = routing ? undefined : beforeClosing(context, () => this.#unload())
    this.unloadsPages = stopUnloading !== undefined
    this.#undoings.push(stopUnloading ?? ignore, this.#workers.watch())
    context.on('close', this.#end)
    const [stopCalls] = await Promise.all([this.calls.watch(), routing])
    return async () => {
      await Promise.all([stopCalls(), routes.stop()])
      this.#end()
    }
  }

  /** Resolves once every request that the pages have made so far is announced or handled. */
  flush(): Promise<unknown> {
    return Promise.all([this.calls.flush(), this.#gate?.drain()])
  }

  readonly #end = () => {
    this.#context.off('close', this.#end)
    for (const undo of this.#undoings.splice(0)) undo()
    // A context that was closed may go on for a moment. One that UI mode keeps goes on to the next test.
    this.#gate?.leave(this.#isUnloading && isClosing(this.#context) ? 'refuse' : 'pass')
    this.#loopback.close()
  }

  readonly #coreOf = (page: Page | undefined) => this.#holderOf(page)?.core

  /** A request with no page is a popup's first, or a shared or service worker's. */
  #holderOf(page: Page | undefined): Holder | undefined {
    return this.holders.find(({ pages }) => !pages || !page || pages.has(page))
  }

  /** A context that closes cuts its pages' last requests off at random, so they go first. */
  async #unload(): Promise<void> {
    const closePages = async () => {
      if (await this.#gate!.isPersistent()) return
      await Promise.allSettled(this.#context.pages().map((page) => unlisted(page, () => page.close())))
      await this.#gate!.drain()
    }
    this.#isUnloading = true
    await settlesWithin(closePages().catch(ignore), UNLOAD_WAIT_MS)
    for (const holder of this.holders) await holder.afterUnload?.()
  }

  #serveAtGate(request: GateRequest, { arrival, isSentOn, followsRealRedirect }: Past): Promise<void> {
    const holder = this.#holderOf(request.page)
    if (!holder || isSentOn) return pass(request, holder?.core)
    // These two as Playwright does once there is a route.
    if (request.type === 'other' && request.url.pathname.endsWith('/favicon.ico')) return request.fail()
    if (!isPreflight(request)) return this.#serve(request, arrival, { followsRealRedirect })
    const headers = preflightHeaders(new Headers(request.headers))
    return request.fulfill({ status: 204, statusText: 'No Content', headers, body: null })
  }

  #serve(
    request: PausedRequest,
    arrival: Arrival | undefined,
    { followsRealRedirect = false } = {},
  ): Promise<void> {
    const holder = this.#holderOf(request.page)
    if (!holder || !isHttp(request.url)) return request.pass(undefined)
    const announcement = arrival?.announcement
    if (arrival) arrival.isWaiting = false
    const isLastWord = this.#isUnloading && !request.isNavigation && (announcement?.request.keepalive ?? true)
    if (holder.afterUnload && !isLastWord) {
      announcement?.turn.release()
      return request.fail()
    }
    if (request.isFromServiceWorker) this.#workers.notePassedOn(request)
    const unloadHint = this.#isUnloading ? UNLOAD_HINT : undefined
    return serveRequest(request, {
      ...holder,
      announcement,
      loopback: this.#loopback,
      sendOn: this.#sendOn,
      // Where a request that passed is sent next, it passes too, unless that URL is declared.
      isResource: isResource(request, holder) || (followsRealRedirect && !holder.core.settings.isAirtight),
      hint: request.isFromServiceWorker ? WORKER_HINT : unloadHint,
    })
  }
}

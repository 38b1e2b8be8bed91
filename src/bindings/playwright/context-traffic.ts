import type { BrowserContext, Page } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import type { SendOn } from '../../responses/reply.ts'
import type { Core } from '../../traffic/binding.ts'
import { isHttp } from '../fetch/redirect.ts'
import { preflightHeaders } from '../page/cors.ts'
import { AppWorkers } from './app-workers.ts'
import { CutOffCalls } from './cut-off-calls.ts'
import type { Past } from './gate/gate-keeper.ts'
import { GateKeeper } from './gate/gate-keeper.ts'
import type { GateRequest } from './gate/gate-request.ts'
import type { ContextGate } from './gate/gate.ts'
import { enterGate } from './gate/gate.ts'
import { hintFor, SPECULATION_CAUSE } from './hints.ts'
import type { Holder } from './holder.ts'
import { beforeClosing, isClosing } from './internals.ts'
import { LoopbackServer } from './loopback-server.ts'
import type { Arrival } from './page-calls.ts'
import { PageCalls } from './page-calls.ts'
import type { PausedRequest } from './paused-request.ts'
import { isPreflight } from './paused-request.ts'
import { isResource } from './resources.ts'
import { RouteKeeper } from './route-keeper.ts'
import { sendOnFor } from './send-on.ts'
import { pass, serveRequest } from './serve-request.ts'
import { ContextSockets } from './sockets.ts'
import { mayOutlivePage, unloadPages } from './unload.ts'
import { watchWithoutGate } from './without-gate.ts'

/** One place at the gate, or else one route, and one script for a context, however many servers share its pages. */
export class ContextTraffic {
  /** The earliest that holds a page gets its requests. */
  holders: Holder[] = []
  readonly calls: PageCalls
  readonly cutOff = new CutOffCalls()
  /** Whether `context.close()` will unload the pages first, and judge what they send. */
  unloadsPages = false
  readonly #context: BrowserContext
  readonly #loopback: LoopbackServer
  readonly #keeper: GateKeeper
  readonly #workers: AppWorkers
  readonly #sendOn: SendOn | undefined
  readonly #undoings: Array<() => void> = []
  #gate: ContextGate | undefined
  #isUnloading = false

  constructor(context: BrowserContext) {
    this.#context = context
    this.#loopback = new LoopbackServer(context)
    this.calls = new PageCalls(context, this.#coreOf, new ContextSockets((page) => this.#holderOf(page)))
    this.#keeper = new GateKeeper(this.calls, (request, past) => this.#serveAtGate(request, past))
    this.#workers = new AppWorkers(context, this.#coreOf)
    this.#sendOn = sendOnFor(context)
  }

  /** Resolves to the undoing. */
  async start(): Promise<() => Promise<void>> {
    const context = this.#context
    const keeper = this.#keeper
    const routes = new RouteKeeper(context, this.calls, keeper.routed, (routed) =>
      this.#holderOf(routed.request.page)?.ownRoutes.note(routed),
    )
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
      onSpeculation: (page, url) => this.#onSpeculation(page, url),
      onBlind: doWithoutGate,
    })
    if (!this.#gate) doWithoutGate()
    const stopUnloading = beforeClosing(context, () => (routing ? this.#silence() : this.#unload()))
    this.unloadsPages = !routing && stopUnloading !== undefined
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
    return Promise.all([this.calls.flush(), this.#drain()])
  }

  readonly #drain = async () => {
    await this.#gate?.drain()
    await this.#keeper.drain()
  }

  onReset(core: Core): void {
    this.#gate?.forgetImages()
    if (core.isClosed) this.cutOff.onClose(core)
  }

  readonly #end = () => {
    this.#context.off('close', this.#end)
    for (const undo of this.#undoings.splice(0)) undo()
    // A context that was closed may go on for a moment. One that UI mode keeps goes on to the next test.
    this.#gate?.leave(this.#isUnloading && isClosing(this.#context) ? 'refuse' : 'pass')
    this.#loopback.close()
  }

  readonly #coreOf = (page: Page | undefined) => this.#holderOf(page)?.core

  /** A request with no page is a shared or service worker's, or without the gate a popup's first. */
  #holderOf(page: Page | undefined): Holder | undefined {
    return this.holders.find(({ pages }) => !pages || !page || pages.has(page))
  }

  async #unload(): Promise<void> {
    const gate = { ...this.#gate!, drain: this.#drain }
    await unloadPages(this.#context, this.calls, gate, () => {
      this.#isUnloading = true
    })
    this.#isUnloading = true
    for (const holder of this.holders) await holder.afterUnload?.()
  }

  /** A route may miss a page's last requests, so once no server could judge them they stay in the page. */
  async #silence(): Promise<void> {
    const { holders } = this
    if (holders.length > 0 && holders.every(({ core }) => core.isClosed)) await this.calls.stallAll()
  }

  #onSpeculation(page: Page, url: URL): void {
    const core = this.#coreOf(page)
    const head = { method: 'GET', url }
    if (core?.names(head)) core.fail(head, SPECULATION_CAUSE)
  }

  #serveAtGate(request: GateRequest, { arrival, isSentOn, followsRealRedirect }: Past): Promise<void> {
    const holder = this.#holderOf(request.page ?? request.opener)
    if (isSentOn) return pass(request, holder?.core)
    if (!holder) return this.#serveUnheld(request)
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
    const holder = this.#holderOf(request.page ?? request.opener)
    if (!holder || !isHttp(request.url)) return this.#serveUnheld(request)
    const announcement = arrival?.announcement
    if (arrival) arrival.isWaiting = false
    if (holder.afterUnload && !(this.#isUnloading && mayOutlivePage(request))) {
      announcement?.turn.release()
      return request.fail()
    }
    if (request.isFromServiceWorker) this.#workers.notePassedOn(request)
    const serving = serveRequest(request, {
      ...holder,
      announcement,
      loopback: this.#loopback,
      sendOn: this.#sendOn,
      // Where a request that passed is sent next, it passes too, unless that URL is declared.
      isResource: isResource(request, holder) || (followsRealRedirect && !holder.core.settings.isAirtight),
      hint: hintFor(request, { isUnloading: this.#isUnloading }),
    })
    return this.cutOff.follow(request, holder.core, serving)
  }

  #serveUnheld(request: PausedRequest): Promise<void> {
    return this.cutOff.has(request) ? request.fail() : request.pass(undefined)
  }
}

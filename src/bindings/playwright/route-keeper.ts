import type { BrowserContext, Page, Request as BrowserRequest, Route } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import { startRealTimer } from '../../platform/real-timer.ts'
import { aroundRoutes, pinLast, spyOn, unlisted } from './internals.ts'
import type { Arrival, PageCalls } from './page-calls.ts'
import { isCall } from './paused-request.ts'
import { RoutedRequest } from './routed-request.ts'

/** How long a call keeps its place in the order while a route of the user's thinks about it. */
const OWN_ROUTE_WAIT_MS = 100

/** A request that has come to Playwright's routes. */
export interface Routed {
  readonly request: RoutedRequest
  readonly arrival: Arrival | undefined
  /** What the user's own routes have done with it. `offered`: nothing yet. `left`: it is for us. */
  state: 'offered' | 'answered' | 'sent on' | 'left'
}

/** Follows each request of a context through the user's own routes, and where there is no gate, to ours. */
export class RouteKeeper {
  readonly #context: BrowserContext
  readonly #calls: PageCalls
  readonly #known = new WeakMap<BrowserRequest, Routed>()
  readonly #undoings = new Set<() => unknown>()
  readonly #onTaken: (routed: Routed) => void
  /** The gate's list of them. */
  #routed: Set<Routed> | undefined

  /** `onTaken` hears of each request that a route of the user's answers or sends on. */
  constructor(
    context: BrowserContext,
    calls: PageCalls,
    routed: Set<Routed>,
    onTaken: (routed: Routed) => void,
  ) {
    this.#onTaken = onTaken
    this.#context = context
    this.#calls = calls
    this.#routed = routed
  }

  start(): void {
    const context = this.#context
    const watch = (target: BrowserContext | Page) => {
      const undo = aroundRoutes(target, (route, offer) => this.#offer(route, offer))
      this.#undoings.add(undo)
      return undo
    }
    const watchPage = (page: Page) => {
      const undo = watch(page)
      page.once('close', () => this.#undoings.delete(undo))
    }
    watch(context)
    context.on('page', watchPage).on('requestfailed', this.#onFailed).pages().forEach(watchPage)
    this.#undoings.add(() => context.off('page', watchPage).off('requestfailed', this.#onFailed))
  }

  /** Adds our own route, behind all others. */
  async takeTheRest(
    serve: (request: RoutedRequest, arrival: Arrival | undefined) => Promise<void>,
  ): Promise<void> {
    const context = this.#context
    this.#routed = undefined
    const onRoute = async (route: Route) => {
      const routed = this.#known.get(route.request()) ?? this.#meet(route)
      routed.state = 'left'
      await serve(routed.request, routed.arrival)
      this.#endWithResponse(routed)
    }
    const routing = context.route('**/*', onRoute)
    this.#undoings.add(pinLast(context, onRoute)).add(() => context.unroute('**/*', onRoute).catch(ignore))
    await routing
  }

  async stop(): Promise<void> {
    for (const undo of this.#undoings) await undo()
  }

  #meet(route: Route): Routed {
    const request = new RoutedRequest(route)
    const arrival = isCall(request) ? this.#calls.arrive(request) : undefined
    const routed: Routed = { request, arrival, state: 'offered' }
    this.#known.set(request.original, routed)
    this.#routed?.add(routed)
    return routed
  }

  async #offer(route: Route, offer: () => Promise<void>): Promise<void> {
    // A page's routes hand it on to the context's.
    if (this.#known.has(route.request())) return offer()
    const routed = this.#meet(route)
    const { arrival } = routed
    if (arrival) arrival.isWaiting = true
    const releaseTurn = () => {
      if (arrival) arrival.isWaiting = false
      arrival?.announcement?.turn.release()
    }
    spyOn(route, (state) => {
      if (routed.state !== 'offered') return
      routed.state = state
      if (state === 'left') return
      this.#onTaken(routed)
      releaseTurn()
      if (state === 'answered') this.#routed?.delete(routed)
      this.#endWithResponse(routed)
    })
    const offering = offer()
    if (routed.state !== 'offered') return offering
    const cancelTimer = startRealTimer(OWN_ROUTE_WAIT_MS, () => routed.state === 'offered' && releaseTurn())
    await offering.finally(cancelTimer)
    // Playwright offers a closing page's requests to nobody.
    if (routed.state === 'offered') routed.state = 'left'
  }

  #endWithResponse({ request, arrival }: Routed): void {
    if (!arrival || arrival.announcement) return
    if (request.isAnswered) return arrival.end()
    lastResponse(request.original).then(arrival.end, arrival.end)
  }

  readonly #onFailed = (failed: BrowserRequest) => {
    const routed = this.#known.get(failed.redirectedFrom() ?? failed)
    const { errorText = '' } = failed.failure() ?? {}
    if (routed) this.#routed?.delete(routed)
    routed?.request.abort.abort(errorText)
    // Nothing else tells that a beacon was refused in the page, as mixed content is.
    if (failed.resourceType() === 'ping' && /mixed|blocked/i.test(errorText))
      this.#calls.release(failed.method(), failed.url())
  }
}

async function lastResponse(first: BrowserRequest): Promise<void> {
  for (let hop: BrowserRequest | null = first; hop; hop = hop.redirectedTo()) {
    const current = hop
    await unlisted(current, () => current.response())
  }
}

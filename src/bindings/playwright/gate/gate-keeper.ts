import { settlesWithin } from '../../../platform/real-timer.ts'
import { isClosing } from '../internals.ts'
import type { Arrival, PageCalls } from '../page-calls.ts'
import type { PausedRequest } from '../paused-request.ts'
import { isCall, isPreflight } from '../paused-request.ts'
import type { Routed } from '../route-keeper.ts'
import type { GateRequest } from './gate-request.ts'

/** No word comes of a request that a worker or an unloading page makes, and nothing else tells those apart. */
const WORD_WAIT_MS = 250
const WORD_WAIT_BESIDE_WORKERS_MS = 20

/** What the gate knows of a request's past. */
export interface Past {
  readonly arrival: Arrival | undefined
  /** A route of the user's sent it on with `continue()`. */
  readonly isSentOn: boolean
  /** It is the hop after a redirect that the real server made. */
  readonly followsRealRedirect: boolean
}

type Serve = (request: GateRequest, past: Past) => Promise<void>

/** Follows each request of a context at the gate: from the user's own routes, and from hop to hop. */
export class GateKeeper {
  /** The requests that the user's own routes have, or have let go. */
  readonly routed = new Set<Routed>()
  readonly #calls: PageCalls
  readonly #serve: Serve
  /** Those whose page has yet to get a response, by the id that their next hop would name. */
  readonly #open = new Map<string | undefined, { request: GateRequest; arrival: Arrival | undefined }>()
  /** The requests that a page has said it sent, and those of which that word is awaited. */
  readonly #sent = new Set<string>()
  readonly #awaitedWords = new Map<string, () => void>()
  readonly #waitsForWords = new Set<Promise<void>>()

  constructor(calls: PageCalls, serve: Serve) {
    this.#calls = calls
    this.#serve = serve
  }

  async decide(request: GateRequest): Promise<void> {
    const { networkId, requestId, redirectedRequestId } = request.event
    const id = networkId ?? requestId
    const previous = this.#open.get(networkId ?? redirectedRequestId)
    this.#open.delete(redirectedRequestId)
    const routed = previous ? undefined : this.#takeRouted(request)
    // Chromium sends on what a route holds when the page goes, which whoever wrote the route did not mean.
    if (routed?.state === 'offered' && routed.request.isOrphaned) return request.fail()
    const isNewCall = !previous && !routed && isCall(request) && !isPreflight(request)
    if (isNewCall && networkId && !this.#sent.has(networkId)) {
      const wait = this.#wordOf(networkId, request)
      this.#waitsForWords.add(wait)
      await wait
      this.#waitsForWords.delete(wait)
    }
    const arrival = isNewCall ? this.#calls.arrive(request) : routed?.arrival
    const entry = { request, arrival: arrival ?? previous?.arrival }
    this.#open.set(id, entry)
    await this.#serve(request, {
      arrival,
      isSentOn: routed?.state === 'sent on',
      followsRealRedirect: previous?.request.state === 'passed',
    })
    if (request.state === 'passed' || request.state === 'redirected' || this.#open.get(id) !== entry) return
    this.#open.delete(id)
    entry.arrival?.end()
  }

  /** Resolves once the requests that it has been given so far are being served. */
  drain(): Promise<unknown> {
    return Promise.all(this.#waitsForWords)
  }

  onSent(networkId: string): void {
    this.#sent.add(networkId)
    this.#awaitedWords.get(networkId)?.()
  }

  onOutcome(networkId: string, errorText: string | undefined): void {
    this.#sent.delete(networkId)
    this.#awaitedWords.get(networkId)?.()
    const entry = this.#open.get(networkId)
    this.#open.delete(networkId)
    entry?.arrival?.end()
    if (errorText !== undefined) entry?.request.abort.abort(errorText)
  }

  /** A request can overtake the page's announcement of it, which comes by another way. */
  async #wordOf(networkId: string, { page }: GateRequest): Promise<void> {
    if (!page || page.isClosed() || isClosing(page)) return
    const word = new Promise<void>((resolve) => this.#awaitedWords.set(networkId, resolve))
    await settlesWithin(word, page.workers().length > 0 ? WORD_WAIT_BESIDE_WORKERS_MS : WORD_WAIT_MS)
    this.#awaitedWords.delete(networkId)
  }

  /** Playwright does not say what a request is called here, so it is known by its looks. */
  #takeRouted(request: GateRequest): Routed | undefined {
    if (this.routed.size === 0 || !request.event.networkId) return undefined
    const alike = [...this.routed]
      .filter(({ request: { method, url } }) => method === request.method && url.href === request.url.href)
      .sort((one, other) => Number(one.state === 'offered') - Number(other.state === 'offered'))
    const routed = alike.find((candidate) => haveSameBody(candidate.request, request)) ?? alike[0]
    if (routed) this.routed.delete(routed)
    return routed
  }
}

function haveSameBody(one: PausedRequest, other: PausedRequest): boolean {
  const none = new Uint8Array()
  return Buffer.compare(one.shownBody ?? none, other.shownBody ?? none) === 0
}

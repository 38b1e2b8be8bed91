import type { Browser, BrowserContext, CDPSession } from '@playwright/test'
import { ignore } from '../../../platform/maybe-async.ts'
import { unlisted } from '../internals.ts'
import { FrameOwners } from './frame-owners.ts'
import type { PausedEvent } from './gate-request.ts'
import { GateRequest } from './gate-request.ts'
import type { PageListener } from './page-sessions.ts'
import { PageSessions } from './page-sessions.ts'

type Decide = (request: GateRequest) => Promise<void>

/** The gate as one context has it. */
export interface ContextGate {
  /** Resolves once the requests that have left their pages have been given to `decide`. */
  drain(): Promise<unknown>
  /** Makes the pages ask again for the images that they have shown. */
  forgetImages(): void
  /** Whether the context is the browser's own, which may end with its last page. */
  isPersistent(): Promise<boolean>
  /** Lets the context's later requests pass, or with `refuse` fails them. */
  leave(later: 'pass' | 'refuse'): void
}

const refuse: Decide = (request) => request.fail()

/**
 * Pauses every request of a Chromium browser as it leaves for the network, beneath Playwright's routes.
 * A route belongs to a page's DevTools session. It misses shared workers, downloads, the hop after a redirect
 * and a page that is unloading, and Chromium sends on what it holds when the page goes. The gate belongs to
 * the browser. It is never closed, since Chromium would strand the requests that are on their way to it.
 */
class Gate {
  readonly #session: CDPSession
  readonly #owners = new FrameOwners()
  readonly #deciders = new Map<string | undefined, Decide>()
  readonly #ownerSearches = new Set<Promise<unknown>>()

  constructor(session: CDPSession) {
    this.#session = session
  }

  async open(): Promise<void> {
    this.#session.on('Fetch.requestPaused', (event) => void this.#onPaused(event).catch(ignore))
    await Promise.all([this.#owners.watch(this.#session), this.#session.send('Fetch.enable')])
  }

  async enter(context: BrowserContext, decide: Decide, listener: PageListener): Promise<ContextGate> {
    const session = this.#session
    let contextId: string | undefined
    let hasLeft = false
    const pages = new PageSessions(context, this.#owners, listener, (id) => {
      contextId = id
      if (!hasLeft) this.#deciders.set(id, decide)
    })
    await pages.start()
    // Chromium asks for a request's cookies before it pauses it, and answers such questions in turn.
    const askForCookies = () =>
      unlisted(session, () => session.send('Storage.getCookies', { browserContextId: contextId })).catch(
        ignore,
      )
    return {
      drain: async () => {
        await askForCookies().then(askForCookies)
        await Promise.allSettled(this.#ownerSearches)
      },
      forgetImages: () => pages.forgetImages(),
      async isPersistent() {
        const { browserContextIds } = await unlisted(session, () => session.send('Target.getBrowserContexts'))
        return !browserContextIds.some((id) => id === contextId)
      },
      leave: (later) => {
        hasLeft = true
        pages.stop()
        if (!contextId || this.#deciders.get(contextId) !== decide) return
        if (later === 'refuse') this.#deciders.set(contextId, refuse)
        else this.#deciders.delete(contextId)
      },
    }
  }

  async #onPaused(event: PausedEvent): Promise<void> {
    const search = this.#owners.ownerOf(event.frameId)
    this.#ownerSearches.add(search)
    const owner = await search
    this.#ownerSearches.delete(search)
    const request = new GateRequest(this.#session, event, owner)
    const decide = this.#deciders.get(owner?.contextId)
    return decide ? decide(request) : request.pass(undefined)
  }
}

// Registered, because two copies of this package must not put two gates in one browser.
const GATE = Symbol.for('expectwire.gate')

/** Gives `decide` the context's requests. Undefined in a browser that has no DevTools protocol. */
export async function enterGate(
  context: BrowserContext,
  decide: Decide,
  listener: PageListener,
): Promise<ContextGate | undefined> {
  const browser: (Browser & { [GATE]?: Promise<Gate | undefined> }) | null = context.browser()
  if (!browser) return undefined
  browser[GATE] ??= openGate(browser)
  return (await browser[GATE])?.enter(context, decide, listener)
}

function openGate(browser: Browser): Promise<Gate | undefined> {
  return unlisted(browser, async () => {
    const gate = new Gate(await browser.newBrowserCDPSession())
    await gate.open()
    return gate
  }).catch(() => undefined)
}

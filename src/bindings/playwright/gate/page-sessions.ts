import type { BrowserContext, CDPSession, Frame, Page } from '@playwright/test'
import { ignore } from '../../../platform/maybe-async.ts'
import { settlesWithin } from '../../../platform/real-timer.ts'
import { isClosing, unlisted } from '../internals.ts'
import type { FrameOwner, FrameOwners } from './frame-owners.ts'
import { PAGE_WAIT_MS } from './frame-owners.ts'

interface FrameTree {
  readonly frame: { readonly id: string }
  readonly childFrames?: readonly FrameTree[]
}

export interface PageListener {
  /** The page has sent a request, and all that it said before then has been heard. */
  onSent(networkId: string): void
  /** The page has the head of a request's last response, or with `errorText` has given the request up. */
  onOutcome(networkId: string, errorText?: string): void
  /** The browser has fetched a URL ahead of a navigation, past the gate. */
  onSpeculation(page: Page, url: URL): void
  /** A page cannot be asked whose it is, so the gate will let its requests by. */
  onBlind(): void
}

/** A DevTools session with each page of a context, for what a request at the gate does not show. */
export class PageSessions {
  readonly #context: BrowserContext
  readonly #owners: FrameOwners
  readonly #listener: PageListener
  readonly #onContextId: (id: string) => void
  readonly #sessions = new Map<string, CDPSession>()

  constructor(
    context: BrowserContext,
    owners: FrameOwners,
    listener: PageListener,
    onContextId: (id: string) => void,
  ) {
    this.#context = context
    this.#owners = owners
    this.#listener = listener
    this.#onContextId = onContextId
  }

  async start(): Promise<void> {
    this.#context.on('page', this.#follow)
    await Promise.all(this.#context.pages().map(this.#follow))
    await settlesWithin(Promise.allSettled([...this.#sessions.values()].map(renewLoaders)), PAGE_WAIT_MS)
  }

  stop(): void {
    this.#context.off('page', this.#follow)
    for (const page of this.#context.pages()) page.off('framenavigated', this.#followIfApart)
    for (const [targetId, session] of this.#sessions) {
      this.#owners.frameListers.delete(targetId)
      if (!isClosing(this.#context)) unlisted(session, () => session.detach()).catch(ignore)
    }
  }

  /** A document reuses its images even with the cache off, but turning it off again makes it forget them. */
  forgetImages(): void {
    if (isClosing(this.#context)) return
    for (const session of this.#sessions.values())
      unlisted(session, () => session.send('Network.setCacheDisabled', { cacheDisabled: true })).catch(ignore)
  }

  readonly #follow = (page: Page) => {
    page.on('framenavigated', this.#followIfApart)
    const following = this.#lookUp(page, page).catch(() => {
      if (this.#sessions.size === 0 && !page.isClosed() && !isClosing(this.#context)) this.#listener.onBlind()
    })
    return Promise.all([following, ...page.frames().map(this.#followIfApart)])
  }

  /** A frame on another origin may run in a process of its own, which the page's session does not hear from. */
  readonly #followIfApart = async (frame: Frame) => {
    const parent = frame.parentFrame()
    if (parent && URL.parse(frame.url())?.origin !== URL.parse(parent.url())?.origin)
      await this.#lookUp(frame, frame.page()).catch(ignore)
  }

  #lookUp(target: Page | Frame, page: Page): Promise<void> {
    const { lookups } = this.#owners
    const lookup: Promise<void> = unlisted(this.#context, () => this.#attach(target, page)).finally(() =>
      lookups.delete(lookup),
    )
    lookups.add(lookup)
    return lookup
  }

  async #attach(target: Page | Frame, page: Page): Promise<void> {
    const owners = this.#owners
    const session = await this.#context.newCDPSession(target)
    const { targetId, browserContextId: contextId } = (await session.send('Target.getTargetInfo')).targetInfo
    if (this.#sessions.has(targetId) && owners.frameListers.has(targetId)) return session.detach()
    const owner: FrameOwner = { contextId, page: new WeakRef(page) }
    const rememberTree = ({ frame, childFrames = [] }: FrameTree) => {
      owners.remember(frame.id, owner)
      childFrames.forEach(rememberTree)
    }
    const listFrames = async () => {
      rememberTree((await unlisted(session, () => session.send('Page.getFrameTree'))).frameTree)
    }
    this.#onContextId(contextId!)
    this.#sessions.set(targetId, session)
    owners.remember(targetId, owner)
    owners.frameListers.set(targetId, listFrames)
    session.on('Page.frameAttached', ({ frameId }) => owners.remember(frameId, owner))
    session.on('Network.requestWillBeSent', ({ requestId, loaderId, type, request }) => {
      if (type === 'Prefetch' && requestId === loaderId)
        this.#listener.onSpeculation(page, new URL(request.url))
      else this.#listener.onSent(requestId)
    })
    session.on('Network.responseReceived', ({ requestId }) => this.#listener.onOutcome(requestId))
    session.on('Network.loadingFailed', ({ requestId, errorText, blockedReason }) =>
      this.#listener.onOutcome(requestId, blockedReason ?? errorText),
    )
    // Not awaited, since the page may itself be waiting for the gate.
    void Promise.allSettled([
      session.send('Page.enable'),
      listFrames(),
      session.send('Network.enable', { maxTotalBufferSize: 0, maxResourceBufferSize: 0 }),
      // As any route does. What comes from a cache makes no request.
      session.send('Network.setCacheDisabled', { cacheDisabled: true }),
    ])
  }
}

/** A document that was loaded before the gate opened goes round it, until its own interception changes. */
function renewLoaders(session: CDPSession): Promise<void> {
  return unlisted(session, async () => {
    await session.send('Fetch.enable', { patterns: [] })
    await session.send('Fetch.disable')
  })
}

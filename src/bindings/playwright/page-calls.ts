import type { BrowserContext, Frame, Page } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import { settlesWithin } from '../../platform/real-timer.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Announcement } from '../page/announcements.ts'
import { Announcements } from '../page/announcements.ts'
import type { MadeRequest } from '../page/watch-requests.ts'
import type { PageMessage, PageWatch } from './page-script.ts'
import { pageScript } from './page-script.ts'
import type { PausedRequest } from './paused-request.ts'
import type { ContextSockets, SocketMessage } from './sockets.ts'
import { socketScript } from './sockets.ts'

/** A frame that shows a dialog, or waits for a navigation, runs no script until that is over. */
const FRAME_WAIT_MS = 1000

/** A call as it first came to the binding. */
export interface Arrival {
  announcement: Announcement | undefined
  /** A route of the user's has it for now, so that a later call could still overtake it. */
  isWaiting: boolean
  /** The page has its response, and so will not announce it any more. */
  readonly end: () => void
}

type Call = Pick<PausedRequest, 'page' | 'method' | 'url' | 'marker'>

/** The calls that a context's pages make, in the order that they make them. They arrive in another. */
export class PageCalls {
  /** Unanswered requests that came with no word from the page, which may yet send one. */
  readonly #unannounced = new Map<Call, Arrival>()
  readonly #context: BrowserContext
  readonly #coreOf: (page: Page) => Core | undefined
  readonly #sockets: ContextSockets
  readonly #name = `__expectwire${Math.random().toString(36).slice(2)}`
  readonly #announcements = new Announcements()
  /** Each frame's calls that have not ended, by id. */
  readonly #open = new Map<Frame, Map<string, MadeRequest>>()

  constructor(context: BrowserContext, coreOf: (page: Page) => Core | undefined, sockets: ContextSockets) {
    this.#sockets = sockets
    this.#context = context
    this.#coreOf = coreOf
  }

  /** Resolves to the undoing. */
  async watch(): Promise<() => Promise<unknown>> {
    const context = this.#context
    const script = `${pageScript(this.#name)};${socketScript(this.#name)}`
    const installed: Array<{ dispose(): Promise<void> } | undefined> = [
      await context.exposeBinding(this.#name, ({ frame }, message: PageMessage | SocketMessage) =>
        'socket' in message || 'toolsSocket' in message
          ? this.#sockets.hear(frame, message)
          : this.#hear(frame, message),
      ),
      await context.addInitScript(script),
    ]
    const endGone = () => this.#endCallsOf((frame) => frame.isDetached() || frame.page().isClosed())
    const watchPage = (page: Page) =>
      page
        .on('framedetached', endGone)
        .on('close', endGone)
        .on('websocket', (socket) => void this.#sockets.checkReal(page, socket, () => this.flush()))
    context.on('page', watchPage).pages().forEach(watchPage)
    await this.#inEveryFrame(script)
    return async () => {
      context.off('page', watchPage)
      // An older Playwright gives nothing to dispose, and so runs the script in every later document.
      if (installed.includes(undefined)) await context.addInitScript(this.#command('stop')).catch(ignore)
      await this.#inEveryFrame(this.#command('stop'))
      return Promise.allSettled(installed.map(async (disposable) => disposable?.dispose()))
    }
  }

  /** Resolves once every call made so far is announced. */
  flush(): Promise<unknown> {
    return this.#inEveryFrame(this.#command('flush'))
  }

  /** From now on a page's calls stay in the page and never end, but for those that are meant to outlive it. */
  stall(): Promise<unknown> {
    return this.#inEveryFrame(this.#command('stallCalls'))
  }

  /** As `stall`, with no exception. */
  stallAll(): Promise<unknown> {
    return this.#inEveryFrame(this.#command('stallAll'))
  }

  arrive({ page, method, url, marker }: Call): Arrival {
    const call = { page, method: method.toUpperCase(), url, marker }
    const announcement = this.#announcements.claim(call.method, url.href, marker)
    const arrival = { announcement, isWaiting: false, end: () => this.#unannounced.delete(call) }
    if (!announcement) this.#unannounced.set(call, arrival)
    return arrival
  }

  /** For a call that will never arrive. */
  release(method: string, url: string): void {
    this.#announcements.claim(method, url, undefined)?.turn.release()
  }

  /** Ends the calls of documents that have gone, which would hold up others with requests that never come. */
  #endCallsOf(isGone: (frame: Frame) => boolean): void {
    this.#sockets.endThoseOf(isGone)
    for (const [frame, calls] of this.#open) {
      if (!isGone(frame)) continue
      for (const id of calls.keys()) this.#announcements.ended(id, false)
      this.#open.delete(frame)
    }
  }

  #hear(frame: Frame, message: PageMessage): Promise<void> | void {
    if ('isNewDocument' in message) return this.#endCallsOf((other) => other === frame)
    if ('ended' in message) {
      if (!message.isAborted) this.#open.get(frame)?.delete(message.ended)
      return void this.#announcements.ended(message.ended, message.isAborted)
    }
    const { made, isLate } = message
    const arrival = isLate ? this.#takeUnannounced(frame.page(), made) : undefined
    if (arrival && !arrival.isWaiting) return undefined
    const core = this.#coreOf(frame.page())
    if (!core || frame.isDetached() || frame.page().isClosed()) return undefined
    const open = this.#open.get(frame) ?? new Map<string, MadeRequest>()
    // The page reads a fetch's file before it sends it, which it cannot do while this call blocks it.
    for (const earlier of made.isSync ? open.values() : []) {
      if (earlier.client === 'fetch' && (earlier.hasBlob || earlier.isStream))
        this.#announcements.ended(earlier.id, false)
    }
    this.#open.set(frame, open.set(made.id, made))
    const arrived = this.#announcements.made(core, made)
    if (arrival) arrival.announcement = this.#announcements.claim(made.method, made.url, undefined)
    return arrived
  }

  #takeUnannounced(page: Page, { method, url }: MadeRequest): Arrival | undefined {
    for (const [call, arrival] of this.#unannounced) {
      if (call.page !== page || call.method !== method || call.url.href !== url) continue
      this.#unannounced.delete(call)
      return arrival
    }
    return undefined
  }

  #command(command: keyof PageWatch): string {
    return `globalThis.${this.#name}Watch?.${command}()`
  }

  #inEveryFrame(script: string): Promise<unknown> {
    // A frame with no URL is lazy or still loading, and has no script to run until it has loaded.
    const frames = this.#context.pages().flatMap((page) => page.frames().filter((frame) => frame.url()))
    return settlesWithin(Promise.allSettled(frames.map((frame) => frame.evaluate(script))), FRAME_WAIT_MS)
  }
}

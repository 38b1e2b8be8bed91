import type { BrowserContext, Frame, Page } from '@playwright/test'
import { settlesWithin } from '../../platform/real-timer.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Announcement } from '../page/announcements.ts'
import { Announcements } from '../page/announcements.ts'
import type { PageMessage, PageWatch } from './page-script.ts'
import { pageScript } from './page-script.ts'

/** A frame that shows a dialog, or waits for a navigation, runs no script until that is over. */
const FRAME_WAIT_MS = 1000

interface Arrival {
  readonly frame: Frame | undefined
  readonly method: string
  readonly url: string
}

/** The calls that a context's pages make, in the order that they make them. Routes see them in another. */
export class PageCalls {
  readonly #context: BrowserContext
  readonly #coreOf: (page: Page) => Core | undefined
  readonly #name = `__expectwire${Math.random().toString(36).slice(2)}`
  readonly #announcements = new Announcements()
  /** Unanswered requests that came with no word from the page, which may yet send one. */
  readonly #unannounced = new Set<Arrival>()

  constructor(context: BrowserContext, coreOf: (page: Page) => Core | undefined) {
    this.#context = context
    this.#coreOf = coreOf
  }

  /** Resolves to the undoing. */
  async watch(): Promise<() => Promise<unknown>> {
    const script = pageScript(this.#name)
    const installed = [
      await this.#context.exposeBinding(this.#name, ({ frame }, message: PageMessage) =>
        this.#hear(frame, message),
      ),
      await this.#context.addInitScript(script),
    ]
    await this.#inEveryFrame(script)
    return async () => {
      await this.#command('stop')
      return Promise.allSettled(installed.map((disposable) => disposable.dispose()))
    }
  }

  /** Resolves once every call made so far is announced. */
  flush(): Promise<unknown> {
    return this.#command('flush')
  }

  async whileServing(
    arrival: Arrival,
    marker: string | undefined,
    serve: (announcement: Announcement | undefined) => Promise<void>,
  ): Promise<void> {
    const announcement = this.#announcements.claim(arrival.method, arrival.url, marker)
    if (!announcement) this.#unannounced.add(arrival)
    await serve(announcement).finally(() => this.#unannounced.delete(arrival))
  }

  #hear(frame: Frame, message: PageMessage): Promise<void> | undefined {
    if ('ended' in message) return void this.#announcements.ended(message.ended, message.isAborted)
    const { made, isLate } = message
    for (const arrival of isLate ? this.#unannounced : []) {
      if (arrival.frame === frame && arrival.method === made.method && arrival.url === made.url)
        return void this.#unannounced.delete(arrival)
    }
    const core = this.#coreOf(frame.page())
    return core && this.#announcements.made(core, made)
  }

  #command(command: keyof PageWatch): Promise<unknown> {
    return this.#inEveryFrame(`globalThis.${this.#name}Watch?.${command}()`)
  }

  #inEveryFrame(script: string): Promise<unknown> {
    // A frame with no URL is lazy or still loading, and has no script to run until it has loaded.
    const frames = this.#context.pages().flatMap((page) => page.frames().filter((frame) => frame.url()))
    return settlesWithin(Promise.allSettled(frames.map((frame) => frame.evaluate(script))), FRAME_WAIT_MS)
  }
}

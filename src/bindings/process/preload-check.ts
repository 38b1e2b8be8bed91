import type { Core } from '../../traffic/binding.ts'
import { onRealNetwork } from '../node/routing.ts'
import { probe } from './probe.ts'

const REMEDY =
  "Start it with NODE_OPTIONS='--import expectwire/register', as in webServer: { env: { NODE_OPTIONS: '--import expectwire/register' } }. " +
  'If Playwright reuses a server that was already running, stop that one first'

/** Finds out whether the app's servers have the preload. Without it their requests would reach the real network unseen. */
export class PreloadCheck {
  /** No server has answered at these yet. The test may be about to start one. */
  readonly #unknown: Set<string>
  readonly #probing = new Map<string, Promise<void>>()
  readonly #core: Core

  constructor(core: Core, origins: readonly string[]) {
    this.#core = core
    this.#unknown = new Set(origins)
  }

  async requireOfThoseUp(): Promise<void> {
    for (const origin of this.#unknown) {
      if (await this.#lacksPreload(origin))
        throw new Error(
          `The option serverSide is on, but the server at ${origin} lacks expectwire's preload. ${REMEDY}.`,
        )
    }
  }

  noteUse(origin: string): void {
    if (this.#unknown.has(origin) && !this.#probing.has(origin))
      this.#probing.set(origin, this.#checkLatecomer(origin))
  }

  flush(): Promise<unknown> {
    return Promise.all(this.#probing.values())
  }

  async #checkLatecomer(origin: string): Promise<void> {
    if (await this.#lacksPreload(origin))
      this.#core.fail(
        { method: 'OPTIONS', url: new URL(origin) },
        `this server lacks expectwire's preload. ${REMEDY}`,
      )
    this.#probing.delete(origin)
  }

  async #lacksPreload(origin: string): Promise<boolean> {
    const finding = await onRealNetwork(() => probe(origin))
    if (finding !== 'no answer') this.#unknown.delete(origin)
    return finding === 'lacks it'
  }
}

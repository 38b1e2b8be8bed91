import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http'
import type { Core } from '../../traffic/binding.ts'
import { onRealNetwork } from '../node/routing.ts'
import { PROBE, TAG_HEADER } from './tag.ts'

const PROBE_WAIT_MS = 5000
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

/** The preload answers in the app's place. An app without it gets an OPTIONS request, which seldom runs its code. */
async function probe(origin: string): Promise<'has it' | 'lacks it' | 'no answer'> {
  let answer = await ask(origin, { [TAG_HEADER]: PROBE })
  if (!answer) {
    // An app may ignore a path that it does not know. Node itself answers an unknown Expect, once it is not busy.
    if (!(await ask(origin, { expect: PROBE }))) return 'no answer'
    answer = await ask(origin, { [TAG_HEADER]: PROBE })
  }
  return answer?.[TAG_HEADER] === PROBE ? 'has it' : 'lacks it'
}

function ask(origin: string, headers: OutgoingHttpHeaders): Promise<IncomingHttpHeaders | undefined> {
  const { request } = process.getBuiltinModule(origin.startsWith('https:') ? 'node:https' : 'node:http')
  const options = {
    method: 'OPTIONS',
    headers,
    agent: false,
    // Nothing secret is sent, and a development server's certificate is seldom trusted.
    rejectUnauthorized: false,
    signal: AbortSignal.timeout(PROBE_WAIT_MS),
  }
  return new Promise((resolve) => {
    request(`${origin}/.expectwire`, options, (response) => {
      resolve(response.headers)
      response.destroy()
    })
      .on('error', () => resolve(undefined))
      .end()
  })
}

import type { MockServer } from 'expectwire'
import { allOf, method, requestTo, withHang, withSuccess } from 'expectwire'
import { places } from './places.ts'
import type { Way } from './ways.ts'
import { ways } from './ways.ts'

/** A document on the app's origin: a page under Playwright, and a frame under the service worker. */
export interface Tab {
  run(source: string): Promise<unknown>
  /** Resolves once another document has taken this one's place. */
  navigate(): Promise<unknown>
  close(): Promise<unknown>
}

/** What a runner gives a case. Afterwards it checks that the real server has received nothing under `base`. */
export interface Host {
  /** Bound, with `order: 'unordered'`. */
  readonly server: MockServer
  /** A URL of this case's own on the real server, on another origin than the tabs'. */
  readonly base: string
  /** The same on the tabs' origin. */
  readonly ownBase: string
  /** The names of the ways that this browser does not have. */
  readonly lacks?: string[]
  open(): Promise<Tab>
}

/** `stopped`: it could not be mocked, and fails the test by name. `unseen`: the server never heard of it. */
export type Fate = 'judged' | 'stopped' | 'unseen'

export interface EscapeCase {
  readonly name: string
  /** Resolves to the fate of each way that was not judged every time. */
  run(host: Host): Promise<Record<string, Fate>>
}

const ROUNDS = 20
const PATIENCE_MS = 10_000

/** The requests that a case has declared, and is about to make. */
class Attempts {
  readonly #host: Host
  readonly #names = new Map<string, string>()

  constructor(host: Host) {
    this.#host = host
  }

  /** Returns the statements that make the requests. One that throws does not keep the rest from being made. */
  declare(isChosen: (way: Way) => boolean, response: 'answer' | 'hold'): string {
    const { server, base, ownBase, lacks } = this.#host
    const chosen = Object.entries(ways).filter(([name, way]) => isChosen(way) && !lacks?.includes(name))
    const sources = chosen.map(([name, way]) => {
      const url = `${way.isSameOrigin ? ownBase : base}/${this.#names.size}-${name.replace(/\W/g, '-')}-`
      this.#names.set(url, name)
      server
        .expect(allOf(method(way.method), requestTo(url)))
        .andRespond(response === 'hold' ? withHang() : withSuccess('', 'text/plain'))
      return `(async (url) => { ${way.source} })(${JSON.stringify(url)}).catch(() => {});`
    })
    return `addEventListener('unhandledrejection', (event) => event.preventDefault());${sources.join('')}`
  }

  /** Waits until the server has heard of every request. */
  async fates(): Promise<Record<string, Fate>> {
    const deadline = Date.now() + PATIENCE_MS
    while (this.#notJudged().some(([, fate]) => fate === 'unseen') && Date.now() < deadline)
      await new Promise((resolve) => setTimeout(resolve, 5))
    return Object.fromEntries(this.#notJudged())
  }

  #notJudged(): Array<[name: string, fate: Fate]> {
    const outcomes = new Map(
      this.#host.server.requests.map(({ url, outcome }) => [url.origin + url.pathname, outcome]),
    )
    return [...this.#names]
      .filter(([url]) => outcomes.get(url) !== 'matched')
      .map(([url, name]) => [name, outcomes.has(url) ? 'stopped' : 'unseen'])
  }
}

const placeCases = Object.entries(places).map(([place, { wrap, allows }]): EscapeCase => ({
  name: `every way from ${place}`,
  async run(host) {
    const attempts = new Attempts(host)
    const tab = await host.open()
    await tab.run(wrap(attempts.declare(allows, 'answer')))
    return attempts.fates().finally(() => tab.close())
  },
}))

const addFrame = `new Promise((onload) => document.body.append(
  Object.assign(document.createElement('iframe'), { src: location.href, onload }))).then(() => {})`

/** Each gives a document to run code in, and a way to end it. */
const endings: Record<string, (host: Host, kept: Tab) => Promise<Omit<Tab, 'navigate'>>> = {
  'its tab closes': (host) => host.open(),
  'its tab navigates': async (_, kept) => ({
    run: (source) => kept.run(source),
    close: () => kept.navigate(),
  }),
  async 'its frame is removed'(_, kept) {
    await kept.run(addFrame)
    return {
      run: (source) => kept.run(`void frames[0].eval(${JSON.stringify(source)})`),
      close: () => kept.run(`document.querySelector('iframe').remove()`),
    }
  },
}

const isHeld = (way: Way) => [ways['fetch'], ways['XHR'], ways['beacon']].includes(way)
const isSentOnLeaving = (way: Way) => way.outlivesDocument === true

const raceCases = Object.entries(endings).map(([ending, start]): EscapeCase => ({
  name: `requests that are held, or made on pagehide, as ${ending}`,
  async run(host) {
    const attempts = new Attempts(host)
    const kept = await host.open()
    let fates: Record<string, Fate> = {}
    for (let round = 0; round < ROUNDS && !Object.values(fates).includes('unseen'); round++) {
      const doomed = await start(host, kept)
      await doomed.run(`${attempts.declare(isHeld, 'hold')} undefined`)
      await attempts.fates()
      await doomed.run(
        `addEventListener('pagehide', () => { ${attempts.declare(isSentOnLeaving, 'answer')} })`,
      )
      await doomed.close()
      fates = await attempts.fates()
    }
    await kept.close()
    return fates
  },
}))

export const escapeCases: EscapeCase[] = [...placeCases, ...raceCases]

import { ignore } from '../../platform/maybe-async.ts'
import type { Connect } from '../web-socket/page-route.ts'
import { guardElements } from './guard-elements.ts'
import { guardMarkup } from './guard-markup.ts'
import { guardNavigations } from './guard-navigations.ts'
import type { Asked, Port, ResponseHead, Told } from './remote-route.ts'
import { remoteRoute } from './remote-route.ts'
import { routeEvents } from './route-events.ts'
import { routeFetch } from './route-fetch.ts'
import { routeWorkers, withPrelude } from './route-workers.ts'
import { routeXhr } from './route-xhr.ts'
import type { Realm, Route } from './route.ts'
import { disguise, routeRealm } from './route.ts'
import { portSocketsSource, serveSocketsOn } from './sockets.ts'

export const CLIENTS = [routeFetch, routeXhr, routeEvents]
export const GUARDS = [guardElements, guardMarkup, guardNavigations]
const TOOLS = [remoteRoute, disguise, routeRealm, routeWorkers, withPrelude] as const

/** Runs first in a worker or an opaque frame, from its text. */
function startRemote(
  name: string,
  prelude: string,
  tools: typeof TOOLS,
  clients: typeof CLIENTS,
  guards: typeof GUARDS,
  routeSockets: (port: Port) => void,
) {
  const [routeOver, mark, routeAll, routeItsWorkers, prefix] = tools
  if (name in globalThis) return
  Object.defineProperty(globalThis, name, {})
  const isWindow = typeof document === 'object'
  let port: Port
  if (isWindow) {
    const channel = new MessageChannel()
    parent.postMessage(name, '*', [channel.port2])
    port = channel.port1
  } else port = new BroadcastChannel(name)
  const routing = routeAll(globalThis, routeOver(port, mark), isWindow ? [...clients, ...guards] : clients)
  routeSockets(port)
  if (!isWindow) routeItsWorkers(routing, (script) => prefix(script, prelude))
}

/** The page's end of the routes of its workers and opaque frames. */
export class RemoteRealms {
  readonly #name = `expectwire${Math.random()}`
  readonly #route: Route
  readonly #connect: Connect
  readonly #calls = new Map<number, { abort: AbortController; body?: ReadableStreamDefaultReader }>()
  #prelude: string | undefined

  constructor(route: Route, connect: Connect) {
    this.#connect = connect
    this.#route = route
  }

  /** One line of script, so that line numbers after it stay true. Where it may not run, the realm is left as it is. */
  get prelude(): string {
    this.#prelude ??= this.#start()
    return this.#prelude
  }

  /** Serves the opaque frames within a window. */
  listenIn(realm: Realm): void {
    const onMessage = (event: MessageEvent) => {
      if (event.data !== this.#name) return
      event.stopImmediatePropagation()
      this.#serve(event.ports[0]!)
    }
    realm.addEventListener('message', onMessage, true)
  }

  #start(): string {
    const channel = new BroadcastChannel(this.#name)
    this.#serve(channel)
    // A shared worker may outlive this page.
    addEventListener('pagehide', ({ persisted }) => persisted || channel.postMessage({} satisfies Told))

    const lists = [TOOLS, CLIENTS, GUARDS].map((list) => `[${list.map(String).join()}]`).join()
    // A bundler that keeps names wraps each function in a call of its helper, which would be missing there.
    const helper = /([\w$]+)\(\s*\(\)\s*=>/.exec(String(declaresFunction))?.[1] ?? '_'
    const source = `(self) => { const ${helper} = (it) => it; (${String(startRemote)})("${this.#name}", self, ${lists}, ${portSocketsSource()}) }`
    const launch = `(s,l)=>{try{(0,eval)(s)('('+l+')(...'+JSON.stringify([s,l])+');')}catch{}}`
    return `(${launch})(...${JSON.stringify([source, launch]).replaceAll('<', '\\x3c')});`
  }

  #serve(port: Port): void {
    serveSocketsOn(port, this.#connect)
    port.onmessage = ({ data }: MessageEvent<Asked>) => {
      const { id } = data
      this.#answer(data).then(
        (value) => /fetch|read/.test(data.type) && port.postMessage({ id, value } satisfies Told),
        () => {
          this.#calls.delete(id)
          port.postMessage({ id, isFailure: true } satisfies Told)
        },
      )
    }
  }

  async #answer(asked: Asked): Promise<unknown> {
    const call = this.#calls.get(asked.id)
    switch (asked.type) {
      case 'fetch':
        return asked.kind
          ? this.#route.load(new Request(asked.url, asked.init), asked.kind)
          : this.#fetch(asked.id, asked.url, asked.init)
      case 'read': {
        const { done, value } = await call!.body!.read()
        if (done) this.#calls.delete(asked.id)
        return value
      }
      case 'abort':
        this.#calls.delete(asked.id)
        call?.body?.cancel().catch(ignore)
        return call?.abort.abort()
      case 'stopped':
        return this.#route.stopsSync(asked.method, asked.url)
      case 'missed':
        return this.#route.missed(asked.url)
    }
  }

  async #fetch(id: number, address: string, init: RequestInit): Promise<ResponseHead> {
    const abort = new AbortController()
    this.#calls.set(id, { abort })
    const response = await this.#route.fetch(address, { ...init, signal: abort.signal })
    const { status, statusText, ok, url, redirected, type, headers } = response
    const body = /^(204|205|304)$/.test(String(status)) ? undefined : response.body?.getReader()
    if (body) this.#calls.set(id, { abort, body })
    else this.#calls.delete(id)
    return {
      status,
      statusText,
      ok,
      url,
      redirected,
      type,
      headers: [...headers],
      hasBody: body !== undefined,
    }
  }
}

function declaresFunction(): unknown {
  const named = () => named
  return named
}

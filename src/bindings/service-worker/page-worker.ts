import type { WorkerAnswer, WorkerRequest } from '../../msw/worker.ts'
import { answerWorker } from '../../msw/worker.ts'
import { fetchForReal, setRealNetwork } from '../../platform/real-network.ts'
import { replyOfFetched } from '../../responses/real.ts'
import { withoutHeaders } from '../../responses/reply.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Deferred } from '../page/fetch-later.ts'
import { replaceFetchLater } from '../page/fetch-later.ts'
import { watchFetch } from '../page/watch-fetch.ts'
import { MARKER_HEADER, watchRequests } from '../page/watch-requests.ts'
import { startWatch } from '../page/watch.ts'
import { routeSockets } from '../web-socket/route-sockets.ts'
import { CachedLoads } from './cached-loads.ts'
import { Frames } from './frames.ts'
import { guardKeptSocketClass } from './kept-socket-class.ts'
import { ModuleWorkers } from './module-workers.ts'
import { PageLoads } from './page-loads.ts'
import { frameRoute, ownRoute } from './page-routes.ts'
import { PageTraffic } from './page-traffic.ts'
import { CLIENTS, GUARDS, RemoteRealms } from './remote-realms.ts'
import { routeFetch } from './route-fetch.ts'
import { routeWorkers, withPrelude } from './route-workers.ts'
import type { Realm, Route } from './route.ts'
import { routeRealm } from './route.ts'
import { connectThrough } from './sockets.ts'
import type { Runner } from './tenancy.ts'
import { startWorkerScript } from './worker-script.ts'
import { WorkerTraffic } from './worker-traffic.ts'

// On the global object, because a bundler may give one page two copies of this module.
const KEY = Symbol.for('expectwire.pageWorker')

export function pageWorker(): PageWorker {
  const holder = globalThis as { [KEY]?: PageWorker }
  holder[KEY] ??= new PageWorker()
  return holder[KEY]
}

/**
 * All that the binding puts in a page. It is put there once and stays, idle between servers: an app may
 * keep the `fetch` that it finds, a spy may put it back later, and requests escape while a worker restarts.
 */
export class PageWorker {
  readonly traffic = new PageTraffic()
  isTaken = false
  readonly #loads = new PageLoads(this.traffic)
  readonly #calls = new WorkerTraffic(this.traffic, this.#loads)
  readonly #route = ownRoute(this.traffic, this.#loads)
  readonly #connect = connectThrough(this.traffic.tenancy)
  readonly #unwatchedFetch = globalThis.fetch
  readonly #cached = new CachedLoads(this.#unwatchedFetch)
  readonly #modules = new ModuleWorkers()
  readonly #deferred = new Set<Deferred>()
  readonly #remotes: RemoteRealms
  #started: Promise<string> | undefined

  constructor() {
    const { tenancy } = this.traffic
    tenancy.leftovers.watch()
    watchRequests(this.#calls.watcher, MARKER_HEADER)
    this.#enter(globalThis, this.#route)
    const borrowed = { ...this.#route, fetch: globalThis.fetch.bind(globalThis) }
    this.#remotes = new RemoteRealms({ ...borrowed, missed: (url) => this.#loads.missed(url) }, this.#connect)
    this.#remotes.listenIn(globalThis)
    const frames = new Frames({
      adopt: (realm) => {
        const isHeld = () => tenancy.isHeld && !(KEY in realm)
        if (KEY in realm) return
        this.#enter(realm, frameRoute(realm, borrowed, this.#loads, isHeld))
        this.#remotes.listenIn(realm)
      },
      takes: (url, element) => {
        const isPlain =
          element.ownerDocument === document && element.matches('iframe:not([sandbox], [referrerpolicy])')
        return this.#route.takesLoad('GET', url, isPlain ? 'frame' : 'navigation')
      },
      prelude: () => (tenancy.isHeld ? this.#remotes.prelude : undefined),
    })
    frames.watch(globalThis)
  }

  /** Resolves to the URL of the script that runs. */
  start(url: string | URL | undefined): Promise<string> {
    this.#started ??= this.#start(url).catch((error: unknown) => {
      this.#started = undefined
      throw error
    })
    return this.#started
  }

  /** Resolves to the detachment. */
  async attach(core: Core, runner: Runner | undefined): Promise<() => Promise<void>> {
    this.#rewrapNativeFetch()
    setRealNetwork((request, client = this.#unwatchedFetch) => {
      if (request.url.startsWith('http')) request.headers.append('accept', 'msw/passthrough')
      return client(request)
    })
    this.#cached.evict()
    await this.#cached.evicted
    const end = this.traffic.tenancy.begin(core, runner)
    core.beforeVerify(async () => this.#settleDeferred('send'))
    core.onReset(() => {
      this.#settleDeferred('drop')
      if (core.isClosed) return
      this.traffic.tenancy.inFlight.clear()
      this.#cached.evict()
    })
    return async () => void (await Promise.all([end(), this.#cached.evicted]))
  }

  async #start(url: string | URL | undefined): Promise<string> {
    const script = await startWorkerScript(url)
    await answerWorker((request) => this.#answer(request))
    this.traffic.script = script
    return script.url
  }

  #enter(realm: Realm, route: Route): void {
    const routing = routeRealm(realm, route, [...CLIENTS, ...GUARDS])
    routeWorkers(routing, (script) =>
      realm !== globalThis && KEY in realm ? script : this.#withPrelude(script),
    )
    const sockets = routeSockets(realm, (opening, app) =>
      realm !== globalThis && KEY in realm ? undefined : this.#connect(opening, app),
    )
    if (sockets && realm === globalThis) guardKeptSocketClass(sockets, this.traffic.tenancy)
    replaceFetchLater(realm, (deferred) => {
      const isHeld = this.traffic.tenancy.core !== undefined
      if (isHeld) this.#deferred.add(deferred)
      return isHeld
    })
  }

  async #answer(request: WorkerRequest): Promise<WorkerAnswer> {
    if (this.#cached.note(request)) return { status: 204, statusText: '', headers: [], body: null }
    const putOff = this.#modules.claim(request.url)
    if (putOff)
      return { status: 200, statusText: '', headers: [['content-type', 'text/javascript']], body: putOff }
    const answer = await this.#calls.answer(request)
    if (!answer || !/^(shared)?worker$/.test(request.destination)) return answer

    const reply =
      'passesWith' in answer ? replyOfFetched(await fetchForReal(new Request(request.url))) : answer
    const isScript = reply.headers.some(([name, value]) => name === 'content-type' && /script/.test(value))
    if (!isScript || reply.status !== 200) return reply
    const body = this.#withPrelude(this.#modules.start(request.url, await new Response(reply.body).text()))
    return { ...reply, headers: withoutHeaders(reply.headers, 'content-length'), body }
  }

  #withPrelude(script: string): string {
    return withPrelude(script, this.#remotes.prelude)
  }

  #settleDeferred(action: keyof Deferred): void {
    for (const deferred of this.#deferred) deferred[action]()
    this.#deferred.clear()
  }

  /** A spy that was there before us has put the browser's own back. */
  #rewrapNativeFetch(): void {
    if (!/^function fetch\(\) \{\s*\[native code\]/.test(String(globalThis.fetch))) return
    startWatch(this.#calls.watcher, MARKER_HEADER, [watchFetch])
    routeRealm(globalThis, this.#route, [routeFetch])
  }
}

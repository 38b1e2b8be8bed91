import type { WorkerAnswer, WorkerRequest } from '../../msw/worker.ts'
import { fetchForReal } from '../../platform/real-network.ts'
import { replyOfFetched } from '../../responses/real.ts'
import type { Reply } from '../../responses/reply.ts'
import { headerOf, withoutHeaders } from '../../responses/reply.ts'
import { isRedirect } from '../../responses/status-texts.ts'
import type { Announcement } from '../page/announcements.ts'
import { Announcements } from '../page/announcements.ts'
import type { RequestWatcher } from '../page/watch-requests.ts'
import { MARKER_HEADER } from '../page/watch-requests.ts'
import { loadInPage } from './fetch-in-page.ts'
import type { PageLoads } from './page-loads.ts'
import type { PageRequest, PageTraffic } from './page-traffic.ts'

/** The requests that come through the service worker, paired with the calls that made them. */
export class WorkerTraffic {
  readonly watcher: RequestWatcher
  readonly #traffic: PageTraffic
  readonly #loads: PageLoads
  // Outlives a server, so that a request made just before close() fails instead of escaping.
  readonly #announcements = new Announcements()
  /** Where each call that has been redirected goes next. */
  readonly #redirected = new Map<Announcement, string>()

  constructor(traffic: PageTraffic, loads: PageLoads) {
    this.#traffic = traffic
    this.#loads = loads
    const { tenancy } = traffic
    const endings = new Map<string, (isAborted: boolean) => Error | undefined>()
    this.watcher = {
      isIdle: () => !tenancy.core,
      made: (request) => {
        const core = tenancy.core!
        const ended = Promise.withResolvers<void>()
        tenancy.inFlight.set(request, { key: `${request.method} ${request.url}`, ended: ended.promise })
        let wasAborted = false
        endings.set(request.id, (isAborted) => {
          wasAborted ||= isAborted
          if (isAborted) return undefined
          endings.delete(request.id)
          ended.resolve()
          // An XHR that was given up may yet arrive.
          if (!wasAborted || request.client !== 'xhr') tenancy.inFlight.delete(request)
          return core.isClosed ? tenancy.leftovers.error() : undefined
        })
        return this.#announcements.made(core, request)
      },
      ended: (id, isAborted) => {
        this.#announcements.ended(id, isAborted)
        for (const call of this.#redirected.keys())
          if (call.request.id === id && !isAborted) this.#redirected.delete(call)
        return endings.get(id)?.(isAborted)
      },
    }
  }

  async answer(message: WorkerRequest): Promise<WorkerAnswer> {
    const { method, credentials, mode, destination } = message
    const url = new URL(message.url.split('#')[0]!)
    const headers = new Headers(message.headers)
    const marker = headers.get(MARKER_HEADER)
    headers.delete(MARKER_HEADER)
    if (headers.get('accept')?.includes('msw/passthrough')) return { passesWith: headers }
    const judged = mode === 'navigate' && this.#loads.claim(url.href)
    if (judged) return judged

    const isLoad = destination !== '' || mode === 'navigate'
    const first = isLoad ? undefined : this.#announcements.claim(method.toUpperCase(), url.href, marker)
    const call = first ?? [...this.#redirected].find(([, next]) => next === url.href)?.[0]
    if (call) this.#redirected.delete(call)
    const body = message.body?.byteLength ? new Uint8Array(message.body) : null
    const request: PageRequest = {
      method,
      url,
      headers,
      body,
      credentials,
      mode,
      isLoad,
      signal: call?.abort.signal,
    }
    const core = call?.core ?? this.#traffic.judgeOf(request)
    const answer = core && (await this.#traffic.serve(core, request, first?.turn))
    if (answer?.type === 'error') return undefined
    if (answer?.type === 'response') {
      const { reply } = answer
      const next = redirectOf(reply, url)
      if (call && next) this.#redirected.set(call, next.split('#')[0]!)
      if (next && mode === 'navigate') return this.#redirectNavigation(request, reply, next)
      return isLoad ? uncacheable(reply) : reply
    }
    if (!marker || !this.#traffic.script?.isOld) return { passesWith: headers }
    return replyOfFetched(await fetchForReal(new Request(url, { method, headers, body, credentials })))
  }

  /** The browser would follow some redirects beyond the worker's sight. */
  async #redirectNavigation(request: PageRequest, reply: Reply, url: string): Promise<Reply> {
    const { method, headers, body } = request
    const init = reply.status >= 307 ? { method, headers, body: body as BodyInit | null } : { method: 'GET' }
    const { core } = this.#traffic.tenancy
    if (!core || this.#traffic.seesNavigationTo(url) || !this.#loads.needsJudging(init.method, url))
      return reply
    const next = await loadInPage(this.#traffic, core, url, { ...init, credentials: 'include' })
    return typeof next === 'string' ? { ...reply, headers: [['location', next]] } : replyOfFetched(next)
  }
}

function redirectOf({ status, headers }: Reply, url: URL): string | undefined {
  const location = isRedirect(status) ? headerOf(headers, 'location') : undefined
  return location === undefined ? undefined : new URL(location, url).href
}

/** Or the next test's page would take it from memory. */
function uncacheable(reply: Reply): Reply {
  return {
    ...reply,
    headers: [...withoutHeaders(reply.headers, 'cache-control'), ['cache-control', 'no-store']],
  }
}

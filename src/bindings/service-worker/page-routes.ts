import { canTransferStreams } from '../../msw/worker.ts'
import { fetchInPage } from './fetch-in-page.ts'
import type { PageLoads } from './page-loads.ts'
import type { PageTraffic } from './page-traffic.ts'
import { headOf } from './page-traffic.ts'
import type { Realm, Route } from './route.ts'

const AS_CALL = { isLoad: false }
const SYNC_CAUSE =
  'it is a synchronous XHR, which blocks the page that would answer it, so it was stopped. Make it asynchronous'

/** The bound page's own calls go through the worker, except where that would lose them, or their timing. */
export function ownRoute(traffic: PageTraffic, loads: PageLoads): Route {
  const { tenancy } = traffic
  const isLeaving = leavingOf(globalThis)
  return {
    takes(method, url) {
      const core = tenancy.ownerOf(method, url.split('#')[0]!)
      if (!core) return false
      // A fake clock would jump while the request travels.
      const needsNoDetour = core.isClosed || 'clock' in setTimeout || isLeaving() || !canTransferStreams()
      return needsNoDetour && !traffic.letsPass(core, headOf(method, url, AS_CALL))
    },
    fetch(input, init) {
      const request = typeof input === 'string' ? undefined : input
      const method = (init?.method ?? request?.method ?? 'GET').toUpperCase()
      const core = tenancy.ownerOf(method, (request?.url ?? (input as string)).split('#')[0]!)
      return core ? fetchInPage(traffic, core, input, init) : fetch(input, init)
    },
    stopsSync(method, url) {
      const head = headOf(method, url, AS_CALL)
      const core = traffic.judgeOf(head)
      core?.fail(head, SYNC_CAUSE)
      // Firefox hands even one that may pass to the worker, which then waits for the blocked page.
      return core !== undefined || (traffic.script !== undefined && 'mozSystem' in XMLHttpRequest.prototype)
    },
    takesLoad(method, url, kind) {
      const isSeen = kind === 'asset' || (kind === 'frame' && traffic.seesNavigationTo(url))
      return !isSeen && loads.needsJudging(method, url)
    },
    load: (request, kind) => loads.load(request, kind),
    missed() {},
    watchServer() {
      const { core } = tenancy
      return () => core?.isClosed === true
    },
  }
}

/** A frame's calls are made by the bound page. `isHeld`: a server holds that page, and the frame has none of its own. */
export function frameRoute(realm: Realm, page: Route, loads: PageLoads, isHeld: () => boolean): Route {
  const isLeaving = leavingOf(realm)
  // What the frame's code gets is to be of its own classes.
  const { Promise: ItsPromise, Response: ItsResponse, TypeError: ItsTypeError } = realm
  const isControlled = () => Boolean((realm.navigator as Partial<Navigator>).serviceWorker?.controller)
  // Only the browser can hold a call to the frame's own policy.
  const hasPolicy = () => realm.document.querySelector('meta[http-equiv=content-security-policy i]') !== null
  return {
    ...page,
    takes: () => isHeld() && !(hasPolicy() && isControlled() && !isLeaving()),
    fetch(input, init) {
      const adopt = <Value>(value: Value, { prototype }: { prototype: object }) =>
        Object.setPrototypeOf(value, prototype) as Value
      return new ItsPromise((resolve, reject) => {
        page.fetch(input, init).then(
          (response) => resolve(adopt(response, ItsResponse)),
          (error: unknown) => reject(error instanceof TypeError ? adopt(error, ItsTypeError) : error),
        )
      })
    },
    stopsSync: (method, url) => isHeld() && page.stopsSync(method, url),
    takesLoad: (method, url, kind) =>
      isHeld() && !(kind === 'asset' && isControlled()) && loads.needsJudging(method, url),
    missed(url) {
      if (isHeld() && !isControlled()) loads.missed(url)
    },
  }
}

/** A page turns hidden before it goes. */
function leavingOf(realm: Realm): () => boolean {
  let left: Document | undefined
  for (const type of ['pagehide', 'pageshow']) {
    const note = () => {
      left = type === 'pagehide' ? realm.document : undefined
    }
    realm.addEventListener(type, note, true)
  }
  return () => realm.document === left || realm.document.hidden
}

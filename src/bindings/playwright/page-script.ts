import type { MadeRequest, watchRequests } from '../page/watch-requests.ts'
import { MARKER_HEADER, watchSource } from '../page/watch-requests.ts'
import { stopSpeculation } from './speculation.ts'

/** What a page tells the binding. `isLate`: the request may have reached the binding before this. */
export type PageMessage =
  | { readonly made: MadeRequest; readonly isLate: boolean }
  | { readonly ended: string; readonly isAborted: boolean }
  | { readonly isNewDocument: true }

/** What the script leaves in a page, under its name followed by `Watch`. */
export interface PageWatch {
  flush(): void
  stallCalls(): void
  stallAll(): void
  stop(): void
}

/** Tells the page a response's true URL, after `0` or `1` for whether it was redirected. */
export const LOCATION_HEADER = 'x-expectwire-location'

/** A script that reports the page's calls to the exposed function `name`. */
export function pageScript(name: string): string {
  const texts = [name, MARKER_HEADER, LOCATION_HEADER].map((text) => JSON.stringify(text))
  return `(${watchPage.toString()})(${watchSource()}, ${stopSpeculation.toString()}, ${texts.join(', ')})`
}

/** Sent to the page as text, so it uses nothing from outside itself. */
function watchPage(
  watch: typeof watchRequests,
  holdBackRules: typeof stopSpeculation,
  name: string,
  markerHeader: string,
  locationHeader: string,
): void {
  const globals = globalThis as unknown as Record<
    string,
    ((message: PageMessage) => Promise<void>) | undefined
  >
  if (globals[`${name}Watch`]) return
  const tell = async (message: PageMessage) => globals[name]?.(message).catch(() => {})
  void tell({ isNewDocument: true })
  let inFlight = 0
  let stalled: 'none' | 'most' | 'all' = 'none'
  // A message costs as much as half a request. One that is alone in flight has no order to keep, and needs none.
  let untold: { made: MadeRequest; resolve: (arrived: Promise<void>) => void } | undefined

  function flush() {
    untold?.resolve(tell({ made: untold.made, isLate: true }))
    untold = undefined
  }

  function locate(response: Response, location = response.headers.get(locationHeader)): Response {
    if (!location) return response
    const clone = response.clone.bind(response)
    return Object.defineProperties(response, {
      url: { value: location.slice(1) },
      redirected: { value: location.startsWith('1') },
      clone: { value: () => locate(clone(), location) },
    })
  }

  // sendBeacon() reports success for a beacon that the page's policy then refuses.
  const beacons = new Map<string, string>()
  function onViolation({ blockedURI, disposition }: SecurityPolicyViolationEvent) {
    for (const [id, url] of disposition === 'enforce' ? beacons : []) {
      if (blockedURI && url.startsWith(blockedURI)) void tell({ ended: id, isAborted: false })
    }
  }

  const stopWatching = watch(
    {
      made(made) {
        const isUsual =
          (made.client === 'xhr' || made.redirect === 'follow') &&
          made.credentials === 'same-origin' &&
          !made.keepalive &&
          !made.isStream &&
          !made.hasBlob
        inFlight++
        if (made.client === 'beacon') {
          beacons.set(made.id, made.url)
          // Each time, since document.open() removes it.
          addEventListener('securitypolicyviolation', onViolation)
        }
        if (inFlight === 1 && isUsual) {
          return new Promise<void>((resolve) => {
            untold = { made, resolve }
          })
        }
        flush()
        return tell({ made, isLate: false })
      },
      ended(id, isAborted) {
        beacons.delete(id)
        if (isAborted) flush()
        else inFlight--
        if (untold?.made.id === id) untold = undefined
        else void tell({ ended: id, isAborted })
      },
      async send(made, request, init, fetch) {
        if (stalled === 'all' || (stalled === 'most' && !request.keepalive)) return new Promise(() => {})
        // Playwright shows streams and files as empty, but bytes whole. A keepalive request cannot wait.
        const isHidden = (made.isStream || made.hasBlob) && !request.keepalive
        if (!isHidden) return locate(await fetch(request, init))
        const { referrer, referrerPolicy } = request
        return locate(
          await fetch(request, { ...init, referrer, referrerPolicy, body: await request.arrayBuffer() }),
        )
      },
    },
    markerHeader,
  )

  const responseUrl = Object.getOwnPropertyDescriptor(XMLHttpRequest.prototype, 'responseURL')!
  Object.defineProperty(XMLHttpRequest.prototype, 'responseURL', {
    get(this: XMLHttpRequest) {
      // Asking for a header that is not exposed would log an error.
      const isLocated = this.getAllResponseHeaders().includes(locationHeader)
      return isLocated ? this.getResponseHeader(locationHeader)!.slice(1) : responseUrl.get!.call(this)
    },
  })

  // An error would be retried, and Chromium kills a page that is too busy to unload within half a second.
  function stallCalls() {
    stalled = 'most'
    XMLHttpRequest.prototype.send = () => {}
  }

  function stallAll() {
    stallCalls()
    stalled = 'all'
    navigator.sendBeacon = () => true
  }

  const releaseRules = holdBackRules()

  function stop() {
    stopWatching()
    releaseRules()
    Object.defineProperty(XMLHttpRequest.prototype, 'responseURL', responseUrl)
  }
  Object.defineProperty(globalThis, `${name}Watch`, {
    value: { flush, stallCalls, stallAll, stop } satisfies PageWatch,
  })
}

/** A window or a worker. */
export type Realm = typeof globalThis

/** `asset`: the browser loads it for an element. `frame`: it is the `src` of a plain frame. */
export type LoadKind = 'asset' | 'frame' | 'navigation'

/** A load's content, or the URL that the browser is to go to by itself. */
export type Loaded = string | { readonly content: Blob; readonly download?: string | undefined }

/**
 * The way from a realm to the server that does without the service worker. The worker brings the bound
 * page its own requests, but those of its frames and workers only by luck, and some kinds never.
 */
export interface Route {
  /** Whether a call to this absolute http(s) URL goes this way. */
  takes(method: string, url: string): boolean
  fetch(input: string | Request, init?: RequestInit): Promise<Response>
  /** Whether a synchronous XHR must not be sent. If so, the route has failed the test. */
  stopsSync(method: string, url: string): boolean
  /** Whether a load goes this way. */
  takesLoad(method: string, url: string, kind: LoadKind): boolean
  load(request: Request, kind: LoadKind): Promise<Loaded>
  /** The browser has loaded this URL, and no guard saw it coming. */
  missed(url: string): void
  /** Whether the server that holds the page now has since closed. */
  watchServer?(): () => boolean
}

/** What a realm's clients and guards are built on. They are sent to workers as text, and use nothing else. */
export interface Routing {
  readonly realm: Realm
  readonly route: Route
  /** Undefined for a URL that is not http(s). */
  readonly resolve: (address: unknown) => string | undefined
  /** On the real clock. */
  readonly after: (ms: number, callback: () => void) => void
}

/** Sent to workers as text. */
export function routeRealm(realm: Realm, route: Route, parts: Array<(routing: Routing) => void>): Routing {
  const routing: Routing = {
    realm,
    route,
    resolve(address) {
      try {
        const { href } = new URL(String(address), realm.document?.baseURI ?? realm.location.href)
        return href.startsWith('http') ? href : undefined
      } catch {
        return undefined
      }
    },
    after: (ms, callback) => AbortSignal.timeout(ms).addEventListener('abort', callback),
  }
  for (const part of parts) part(routing)
  return routing
}

/** Gives a response that was made by hand the marks of one that `fetch` gave. Sent to workers as text. */
export function disguise(response: Response, marks: Partial<Response>): Response {
  function mark(target: Response): Response {
    const clone = target.clone.bind(target)
    for (const [name, value] of Object.entries({ ...marks, clone: () => mark(clone()) }))
      Object.defineProperty(target, name, { value, configurable: true })
    return target
  }
  return mark(response)
}

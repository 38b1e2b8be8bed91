/** A request as the app made it. */
export interface MadeRequest extends Manner {
  readonly id: string
  readonly method: string
  /** Absolute, with no fragment. */
  readonly url: string
  /** It carries `id` in the marker header, because another to the same method and URL is in flight. */
  readonly isMarked: boolean
}

/** What only the call shows of a request, and not its bytes. */
export interface Manner {
  readonly client: 'fetch' | 'xhr' | 'beacon' | 'events'
  readonly credentials: RequestCredentials
  readonly redirect?: RequestRedirect
  readonly mode?: RequestMode
  readonly keepalive?: boolean
  /** The page is blocked until it has the response. */
  readonly isSync?: boolean
  readonly isStream?: boolean
  /** The body is, or may hold, a file. */
  readonly hasBlob?: boolean
}

export interface RequestWatcher {
  /** While true, calls go their way untouched. */
  isIdle?(): boolean
  /** Resolves once the request has reached the binding. */
  made(request: MadeRequest): Promise<unknown>
  /** The client has the response's head, or an error. `fetch` rejects with the returned error, if any, in place of its own. */
  ended(id: string, isAborted: boolean): Error | undefined | void
  /** Sends a `fetch` call on, in place of a plain `fetch(request, init)`. */
  send?(
    made: MadeRequest,
    request: Request,
    init: RequestInit | undefined,
    fetch: typeof globalThis.fetch,
  ): Promise<Response>
}

/** A call that the watcher has been told of. */
export interface WatchedCall {
  readonly made: MadeRequest
  /** Never rejects. */
  readonly arrived: Promise<unknown>
  /** The app has given up. */
  abort(): void
  end(): Error | undefined | void
}

/** What the watch of each client is built on. */
export interface Watch {
  readonly watcher: RequestWatcher
  isIdle(): boolean
  announce(
    method: string,
    url: string | URL,
    manner: Manner,
    setHeader?: (name: string, value: string) => void,
  ): WatchedCall | undefined
  hasBlob(body: unknown): boolean
  /** Wraps a member, if it is there, until the watch ends. */
  replace<Owner extends object, Name extends keyof Owner>(
    owner: Owner | undefined,
    name: Name,
    wrap: (original: NonNullable<Owner[Name]>) => Owner[Name],
  ): void
}

/** Returns the undoing. Sent to pages as text, as is each of `clients`, so they use nothing from outside themselves. */
export function startWatch(
  watcher: RequestWatcher,
  markerHeader: string,
  clients: Array<(watch: Watch) => void>,
): () => void {
  const prefix = Math.random().toString(36).slice(2)
  const inFlight = new Map<string, number>()
  const undoings: Array<() => void> = []
  let count = 0
  let isOver = false

  function countInFlight(key: string, change: number): void {
    const total = (inFlight.get(key) ?? 0) + change
    if (total > 0) inFlight.set(key, total)
    else inFlight.delete(key)
  }

  function httpUrlOf(address: string | URL): string | undefined {
    try {
      const url = new URL(address, globalThis.document?.baseURI ?? globalThis.location?.href)
      return /^http[^#]*/.exec(url.href)?.[0]
    } catch {
      return undefined
    }
  }

  const watch: Watch = {
    watcher,
    isIdle: () => isOver || watcher.isIdle?.() === true,
    announce(method, address, manner, setHeader) {
      const url = watch.isIdle() ? undefined : httpUrlOf(address)
      if (!url) return undefined
      const id = `${prefix}-${++count}`
      const key = `${method} ${url}`
      const isMarked = setHeader !== undefined && inFlight.has(key)
      if (isMarked) setHeader(markerHeader, id)
      countInFlight(key, 1)
      const made = { ...manner, id, method, url, isMarked }
      let hasEnded = false
      return {
        made,
        arrived: watcher.made(made).catch(() => {}),
        abort() {
          if (!hasEnded) watcher.ended(id, true)
        },
        end() {
          if (hasEnded) return undefined
          hasEnded = true
          countInFlight(key, -1)
          return watcher.ended(id, false)
        },
      }
    },
    hasBlob(body) {
      if (body instanceof globalThis.FormData) return [...body.values()].some((part) => watch.hasBlob(part))
      return body instanceof globalThis.Blob && body.size > 0
    },
    replace(owner, name, wrap) {
      const original = owner?.[name]
      if (!owner || !original) return
      const wrapped = wrap(original)
      owner[name] = wrapped
      undoings.push(() => {
        if (owner[name] === wrapped) owner[name] = original
      })
    },
  }

  for (const watchClient of clients) watchClient(watch)
  return () => {
    isOver = true
    for (const undo of undoings) undo()
  }
}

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
interface Manner {
  readonly client: 'fetch' | 'xhr' | 'beacon' | 'events'
  readonly credentials: RequestCredentials
  readonly redirect?: RequestRedirect
  readonly isStream?: boolean
  /** The body is, or may hold, a file. */
  readonly hasBlob?: boolean
}

export interface RequestWatcher {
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

export const MARKER_HEADER = 'x-expectwire-call'

/**
 * Tells `watcher` of each fetch, XHR, beacon and EventSource as the app makes it. The requests travel
 * as before, but arrive in any order, and only this says what the order was. Returns the undoing.
 *
 * Playwright sends this function to the page as text, so it uses nothing from outside itself.
 */
export function watchRequests(watcher: RequestWatcher, markerHeader: string): () => void {
  const prefix = Math.random().toString(36).slice(2)
  const inFlight = new Map<string, number>()
  const undoings: Array<() => void> = []
  let count = 0
  let isWatching = true

  function announce(method: string, address: string | URL, manner: Manner, mark?: (id: string) => void) {
    const url = URL.parse(address, globalThis.document?.baseURI ?? globalThis.location?.href)?.href.split(
      '#',
    )[0]
    if (!isWatching || !url?.startsWith('http')) return undefined
    const id = `${prefix}-${++count}`
    const key = `${method} ${url}`
    const isMarked = mark !== undefined && inFlight.has(key)
    if (isMarked) mark(id)
    inFlight.set(key, (inFlight.get(key) ?? 0) + 1)
    const made = { ...manner, id, method, url, isMarked }
    const arrived = watcher.made(made)
    const end = (isAborted: boolean) => {
      if (!isAborted && inFlight.set(key, inFlight.get(key)! - 1).get(key) === 0) inFlight.delete(key)
      return watcher.ended(id, isAborted)
    }
    return { made, arrived, end }
  }

  function hasBlob(body: unknown): boolean {
    return body instanceof FormData ? [...body.values()].some(hasBlob) : body instanceof Blob && body.size > 0
  }

  function replace<Owner extends object, Name extends keyof Owner>(
    owner: Owner | undefined,
    name: Name,
    wrap: (original: NonNullable<Owner[Name]>) => Owner[Name],
  ) {
    const original = owner?.[name]
    if (!owner || !original) return
    const wrapped = (owner[name] = wrap(original))
    undoings.push(() => owner[name] === wrapped && (owner[name] = original))
  }

  replace(globalThis, 'fetch', (original) => async (input: RequestInfo | URL, init?: RequestInit) => {
    const base = globalThis.document?.baseURI
    const request = new Request(
      typeof input === 'string' ? (URL.parse(input, base)?.href ?? input) : input,
      init,
    )
    const signal = init?.signal === undefined ? (input as Partial<Request>).signal : init.signal
    if (signal?.aborted || request.headers.get('accept')?.includes('msw/passthrough'))
      return original(request)
    const mark =
      request.mode === 'no-cors' ? undefined : (id: string) => request.headers.set(markerHeader, id)
    const isStream = typeof (init?.body as ReadableStream | undefined)?.getReader === 'function'
    const { credentials, redirect } = request
    const manner = {
      client: 'fetch',
      credentials,
      redirect,
      isStream,
      hasBlob: hasBlob(init?.body) || (!init?.body && (input as Partial<Request>).bodyUsed === true),
    } as const
    const call = announce(request.method.toUpperCase(), request.url, manner, mark)
    if (!call) return original(request)
    return new Promise<Response>((resolve, reject) => {
      // An abort reaches the app at once, but the request only when it has arrived: else chance would decide whether it counts.
      const late = new AbortController()
      signal?.addEventListener(
        'abort',
        () => {
          reject(signal.reason)
          call.end(true)
          const abort = () => late.abort(signal.reason)
          if (isStream) abort()
          else call.arrived.then(abort, abort)
        },
        { once: true },
      )
      const { referrer, referrerPolicy } = request
      const changes = signal ? { signal: late.signal, referrer, referrerPolicy } : undefined
      const sending = watcher.send?.(call.made, request, changes, original) ?? original(request, changes)
      sending.then(
        (response) => (call.end(false), resolve(response)),
        (error: unknown) => reject(call.end(false) ?? error),
      )
    })
  })

  const opened = new WeakMap<XMLHttpRequest, [method: string, url: string | URL]>()
  const xhr = (globalThis.XMLHttpRequest as typeof XMLHttpRequest | undefined)?.prototype
  replace(
    xhr,
    'open',
    (original) =>
      function (this: XMLHttpRequest, ...args: unknown[]) {
        Reflect.apply(original, this, args)
        opened.set(this, [String(args[0]).toUpperCase(), args[1] as string])
      },
  )
  replace(
    xhr,
    'send',
    (original) =>
      function (this: XMLHttpRequest, body) {
        const target = opened.get(this)
        opened.delete(this)
        const credentials = this.withCredentials ? 'include' : 'same-origin'
        const manner = { client: 'xhr', credentials, hasBlob: hasBlob(body) } as const
        const call = target && announce(...target, manner, (id) => this.setRequestHeader(markerHeader, id))
        this.addEventListener('loadend', () => (this.status === 0 && call?.end(true), call?.end(false)), {
          once: true,
        })
        original.call(this, body)
      },
  )

  replace(
    globalThis.navigator as Navigator | undefined,
    'sendBeacon',
    (original) => (url: string | URL, data?: BodyInit | null) => {
      const call = announce('POST', url, { client: 'beacon', credentials: 'include', hasBlob: hasBlob(data) })
      const isQueued = original.call(navigator, url, data)
      const end = () => call?.end(false)
      if (isQueued) call?.arrived.then(end, end)
      else end()
      return isQueued
    },
  )

  replace(
    globalThis,
    'EventSource',
    (original) =>
      new Proxy(original, {
        construct(target, args: [string], newTarget) {
          const source = Reflect.construct(target, args, newTarget) as EventSource
          const credentials = source.withCredentials ? 'include' : 'same-origin'
          const call = announce('GET', source.url, { client: 'events', credentials })
          const end = () => call?.end(false)
          call?.arrived.then(end, end)
          return source
        },
      }),
  )

  return () => {
    isWatching = false
    for (const undo of undoings) undo()
  }
}

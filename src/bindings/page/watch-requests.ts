/** A request as the app made it. */
export interface MadeRequest {
  readonly id: string
  readonly method: string
  /** Absolute, with no fragment. */
  readonly url: string
  /** It carries `id` in the marker header, because another to the same method and URL is in flight. */
  readonly isMarked: boolean
  readonly isStream: boolean
}

export interface RequestWatcher {
  /** Resolves once the request has reached the binding. */
  made(request: MadeRequest): Promise<unknown>
  /** The client has the response's head, or an error. `fetch` rejects with the returned error, if any, in place of its own. */
  ended(id: string, isAborted: boolean): Error | undefined | void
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

  function announce(method: string, address: string | URL, isStream: boolean, mark?: (id: string) => void) {
    const url = URL.parse(address, globalThis.document?.baseURI ?? globalThis.location?.href)?.href.split(
      '#',
    )[0]
    if (!isWatching || !url?.startsWith('http')) return undefined
    const id = `${prefix}-${++count}`
    const key = `${method} ${url}`
    const isMarked = mark !== undefined && inFlight.has(key)
    if (isMarked) mark(id)
    inFlight.set(key, (inFlight.get(key) ?? 0) + 1)
    const arrived = watcher.made({ id, method, url, isMarked, isStream })
    const end = (isAborted: boolean) => {
      if (!isAborted && inFlight.set(key, inFlight.get(key)! - 1).get(key) === 0) inFlight.delete(key)
      return watcher.ended(id, isAborted)
    }
    return { arrived, end }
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
    const call = announce(request.method.toUpperCase(), request.url, isStream, mark)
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
      original(request, signal ? { signal: late.signal, referrer, referrerPolicy } : undefined).then(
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
        const call = target && announce(...target, false, (id) => this.setRequestHeader(markerHeader, id))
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
      const call = announce('POST', url, false)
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
          const call = announce('GET', source.url, false)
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

import type { Watch, WatchedCall } from './watch.ts'

/** Sent to pages as text. */
export function watchFetch(watch: Watch): void {
  async function announceAndSend(send: typeof fetch, input: RequestInfo | URL, init?: RequestInit) {
    // A simulated DOM has a base URL that Node's Request does not know.
    const base = globalThis.document?.baseURI
    const isPath = typeof input === 'string' && base?.startsWith('http') && !/^\w+:/.test(input)
    const request = new Request(isPath ? new URL(input, base).href : input, init)
    const given = input as Partial<Request>
    const signal = init?.signal === undefined ? given.signal : init.signal
    if (signal?.aborted || request.headers.get('accept')?.includes('msw/passthrough')) return send(request)

    const { credentials, redirect, mode, keepalive } = request
    const isStream = typeof (init?.body as ReadableStream | undefined)?.getReader === 'function'
    const hasBlob = init?.body ? watch.hasBlob(init.body) : given.bodyUsed === true
    const call = watch.announce(
      request.method.toUpperCase(),
      request.url,
      { client: 'fetch', credentials, redirect, mode, keepalive, isStream, hasBlob },
      mode === 'no-cors' ? undefined : (name, value) => request.headers.set(name, value),
    )
    return call ? sendCall(call, send, request, signal) : send(request)
  }

  function sendCall(call: WatchedCall, send: typeof fetch, request: Request, signal?: AbortSignal | null) {
    return new Promise<Response>((resolve, reject) => {
      // An abort reaches the app at once, but the request only when it has arrived: else chance would decide whether it counts.
      const late = signal ? new AbortController() : undefined
      let canAbortNow = call.made.isStream
      const abortRequest = () => late?.abort(signal?.reason)
      const onAbort = () => {
        reject(signal?.reason)
        call.abort()
        if (canAbortNow) abortRequest()
        else void call.arrived.then(abortRequest)
      }
      signal?.addEventListener('abort', onAbort, { once: true })

      const { referrer, referrerPolicy } = request
      const changes = late && { signal: late.signal, referrer, referrerPolicy }
      const sending = watch.watcher.send?.(call.made, request, changes, send) ?? send(request, changes)
      Promise.resolve(sending).then(
        (response) => {
          canAbortNow = true
          call.end()
          resolve(response)
        },
        (error: unknown) => reject(call.end() ?? error),
      )
    })
  }

  watch.replace(globalThis, 'fetch', (original) => (input: RequestInfo | URL, init?: RequestInit) => {
    return watch.isIdle() ? original(input, init) : announceAndSend(original, input, init)
  })
}

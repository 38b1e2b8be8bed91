/** A deferred request that has not been sent. */
export interface Deferred {
  send(): void
  drop(): void
}

type FetchLater = (input: RequestInfo | URL, init?: RequestInit & { activateAfter?: number }) => object

/**
 * The browser sends a `fetchLater()` from outside the page, past any interception. This makes it a
 * keepalive `fetch`, sent when it is due or the page goes. `onDeferred` may send it sooner, as a browser
 * may, and returns false to leave it to the browser. Sent to pages as text.
 */
export function replaceFetchLater(
  realm: typeof globalThis & { fetchLater?: FetchLater },
  onDeferred: (deferred: Deferred) => boolean,
): void {
  const { fetchLater, fetch } = realm
  if (!fetchLater) return
  realm.fetchLater = (input, init) => {
    const request = new realm.Request(input, init)
    request.signal.throwIfAborted()
    // A page that is going has no time to read the body from a Request.
    const args: Parameters<typeof fetch> = [
      input instanceof realm.Request ? request : input,
      { ...init, keepalive: true },
    ]
    const result = { activated: false }
    let isDropped = false
    const send = () => {
      if (result.activated || isDropped || request.signal.aborted) return
      result.activated = true
      fetch(...args).catch(() => {})
    }
    const drop = () => {
      isDropped = true
    }
    if (!onDeferred({ send, drop })) return fetchLater(request, { activateAfter: init?.activateAfter })
    realm.addEventListener('pagehide', send)
    if (init?.activateAfter !== undefined)
      realm.AbortSignal.timeout(init.activateAfter).addEventListener('abort', send)
    return result
  }
}

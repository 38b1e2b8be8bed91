import { settlesWithin } from '../../platform/real-timer.ts'
import type { Core, Turn } from '../../traffic/binding.ts'
import type { MadeRequest } from './watch-requests.ts'

/** A request that the app has made, from then until the client has its answer. */
export interface Announcement {
  readonly request: MadeRequest
  readonly core: Core
  readonly turn: Turn
  /** Aborts when the app gives up. */
  readonly abort: AbortController
  readonly arrival: PromiseWithResolvers<void>
  /** What the server failed the request with. */
  error?: unknown
}

// A streamed upload shows only once it is complete, and must not hold up others meanwhile.
const STREAM_PATIENCE_MS = 100

/** Pairs the requests that reach a binding with the calls that the app made, which hold their places in the order. */
export class Announcements {
  readonly #byId = new Map<string, Announcement>()
  readonly #awaited = new Set<Announcement>()

  made(core: Core, request: MadeRequest): Promise<void> {
    const { waitMs } = core.settings.limits
    const turn = core.reserveTurn(request.isStream ? STREAM_PATIENCE_MS : waitMs)
    const announcement: Announcement = {
      request,
      core,
      turn,
      abort: new AbortController(),
      arrival: Promise.withResolvers(),
    }
    this.#byId.set(request.id, announcement)
    this.#awaited.add(announcement)
    if (request.isStream) {
      // Without this, verify() would pass over a request that no expectation has seen.
      const stop = core.beforeVerify(async () => {
        if (await settlesWithin(announcement.arrival.promise, waitMs / 2)) return
        const cause =
          'its upload is still in flight, and this binding sees a streamed body only once it ends. End the stream before verify()'
        core.fail({ method: request.method, url: new URL(request.url) }, cause)
        stop()
      })
      const stopWatchingResets = core.onReset(stop)
      void announcement.arrival.promise.then(stop).then(stopWatchingResets)
    }
    return announcement.arrival.promise
  }

  /** Returns what the server failed the request with, if it did. */
  ended(id: string, isAborted: boolean): unknown {
    const announcement = this.#byId.get(id)
    if (isAborted) return void announcement?.abort.abort()
    if (!announcement) return undefined
    this.#byId.delete(id)
    this.#awaited.delete(announcement)
    announcement.turn.release()
    announcement.arrival.resolve()
    return announcement.error
  }

  /** Undefined for a request that no watched call made, such as a redirect's next hop or a worker's request. */
  claim(method: string, url: string, marker: string | null | undefined): Announcement | undefined {
    for (const announcement of this.#awaited) {
      const { request } = announcement
      if (
        request.method !== method ||
        request.url !== url ||
        (marker ? request.id !== marker : request.isMarked)
      )
        continue
      this.#awaited.delete(announcement)
      announcement.arrival.resolve()
      return announcement
    }
    return undefined
  }
}

import type { AsyncLocalStorage } from 'node:async_hooks'
import { nextClock } from './data-cache.ts'
import { divert, isNew } from './test-cache.ts'

/** An entry of a `cacheHandlers` handler, which holds the results of `'use cache'` functions. */
interface Entry {
  value: ReadableStream<Uint8Array>
  tags: string[]
  timestamp: number
  /** In seconds. */
  revalidate: number
}

type Stored = Promise<{ entry: Entry; content: ArrayBuffer } | undefined>

const RESUME_CACHES = ['resumeDataCache', 'renderResumeDataCache', 'prerenderResumeDataCache']

/** Covers the handlers that are put in the map later too. */
export function isolateHandlers(handlers: Map<string, object>): void {
  for (const handler of handlers.values()) if (isNew(handler)) isolateHandler(handler)
  handlers.set = (kind, handler) => {
    if (isNew(handler)) isolateHandler(handler)
    return Map.prototype.set.call(handlers, kind, handler)
  }
}

export function isolateHandler(handler: object): void {
  divert(handler, 'get', async ({ cache }, key: string, softTags: string[] = []) => {
    const stored = await cache.get<Stored>(key)
    if (!stored) return undefined
    const { entry, content } = stored
    const isExpired = nextClock() > entry.timestamp + entry.revalidate * 1000
    if (isExpired || cache.isOutdated(key, [...entry.tags, ...softTags])) return undefined
    return { ...entry, value: new Response(content).body }
  })
  divert(handler, 'set', async ({ cache }, key: string, pending: Promise<Entry>) => {
    const stored: Stored = pending
      .then(async (entry) => ({ entry, content: await new Response(entry.value).arrayBuffer() }))
      .catch(() => undefined)
    cache.set(key, stored)
    await stored
  })
  // Next.js 16 gives a list, and 15 its items.
  for (const name of ['updateTags', 'expireTags'])
    divert(handler, name, async ({ cache }, ...args: unknown[]) =>
      cache.revalidate(args.flat().filter((tag) => typeof tag === 'string')),
    )
}

/** Requests that call one function together share its result, by a key that has the deployment's ID in it. */
export function isolateCallsInFlight(workStorage: AsyncLocalStorage<object>): void {
  divert(workStorage, 'getStore', ({ cache, self, original }) => {
    const work = original.call(self) as { deploymentId?: string; buildId?: string } | undefined
    if (isNew(work) && 'deploymentId' in work) {
      const id = (work.deploymentId || work.buildId) ?? ''
      work.deploymentId = id.replace(cache.marker, '') + cache.marker
    }
    return work
  })
}

/** A partly prerendered page resumes from what the build cached, under keys that have no marker. */
export function keepResumeKeys(unitStorage: AsyncLocalStorage<object>): void {
  divert(unitStorage, 'getStore', ({ self, original }) => {
    const unit = original.call(self) as Record<string, { cache?: object } | null> | undefined
    for (const name of RESUME_CACHES) {
      const entries = unit?.[name]?.cache
      if (isNew(entries)) dropMarkers(entries)
    }
    return unit
  })
}

function dropMarkers(entries: object): void {
  for (const name of ['get', 'set', 'has'])
    divert(entries, name, ({ cache, self, original }, key: string, ...rest: unknown[]) =>
      original.call(self, key.replace(cache.marker, ''), ...rest),
    )
}

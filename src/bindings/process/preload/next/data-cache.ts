import type { TestCache } from './test-cache.ts'
import { divert } from './test-cache.ts'

interface Lookup {
  tags?: string[]
  softTags?: string[]
  isFallback?: boolean
}

interface Entry {
  lastModified: number
  value: { headers?: Record<string, unknown> } | null
  cacheControl?: unknown
}

/** The `cacheHandler` of Next.js's configuration, which is its file system cache by default. */
interface Handler {
  get(key: string, lookup: Lookup): Promise<Entry | null>
}

interface IncrementalCache {
  cacheHandler?: Handler
  prerenderManifest?: { routes: object; dynamicRoutes: object }
}

/**
 * Next.js makes an IncrementalCache for each request. It holds cached `fetch` calls, `unstable_cache`
 * and whole pages. During a test its rules still apply, over the test's own store.
 */
export function isolateDataCache(incrementalCache: object): void {
  for (const name of ['get', 'set', 'revalidateTag']) {
    divert(incrementalCache, name, ({ cache, self, original }, key: string, ...rest: unknown[]) => {
      const built = name === 'get' && isBuilt(self, key, rest[0] as Lookup) ? self.cacheHandler : undefined
      return original.call(
        Object.create(self, { cacheHandler: { value: handlerOf(cache, built) } }),
        key,
        ...rest,
      )
    })
  }
  // `next dev` keeps every response under this key too, for its next hot reload.
  divert(incrementalCache, 'generateCacheKey', async ({ cache, self, original }, ...args: unknown[]) => {
    return `${(await original.apply(self, args)) as string}${cache.marker}`
  })
}

function isBuilt({ prerenderManifest }: IncrementalCache, key: string, lookup: Lookup | undefined): boolean {
  const path = key === '/index' ? '/' : key
  const { routes = {}, dynamicRoutes = {} } = prerenderManifest ?? {}
  return lookup?.isFallback === true || Object.hasOwn(routes, path) || Object.hasOwn(dynamicRoutes, path)
}

/** `built` has the page that is asked for, if the build rendered it. */
function handlerOf(cache: TestCache, built: Handler | undefined) {
  return {
    async get(key: string, lookup: Lookup = {}): Promise<Entry | null> {
      const entry = cache.get<Entry>(key) ?? asNew(await built?.get(key, lookup))
      const pageTags = entry?.value?.headers?.['x-next-cache-tags'] as string | undefined
      const tags = [lookup.tags, lookup.softTags, pageTags?.split(',')].flatMap((list) => list ?? [])
      return entry && !cache.isOutdated(key, tags) ? entry : null
    },
    async set(key: string, value: Entry['value'], { cacheControl }: Partial<Entry> = {}): Promise<void> {
      cache.set(key, { value, cacheControl, lastModified: nextClock() })
    },
    async revalidateTag(tags: string | string[]): Promise<void> {
      cache.revalidate([tags].flat())
    },
  }
}

/** A stale page is rendered again, so the test's requests would depend on the time since the build. */
function asNew(entry: Entry | null | undefined): Entry | undefined {
  return entry ? { ...entry, lastModified: nextClock() } : undefined
}

export function nextClock(): number {
  return performance.timeOrigin + performance.now()
}

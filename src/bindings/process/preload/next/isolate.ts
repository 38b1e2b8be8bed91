import { isolateDataCache } from './data-cache.ts'
import { isolateDevServer, isolateStaticPathsInFlight, withoutTest } from './dev-server.ts'
import { isolateDurableCalls } from './durable-calls.ts'
import type { Exports } from './test-cache.ts'
import { divert, isNew } from './test-cache.ts'
import { isolateCallsInFlight, isolateHandler, isolateHandlers, keepResumeKeys } from './use-cache.ts'

/** Each changes a module's exports, or returns others in their place. */
const MODULES: Array<[RegExp, (exported: Exports) => Exports | void]> = [
  [/[\\/]compiled[\\/]next-server[\\/][^\\/]+\.runtime\./, isolateRoutes],
  [/[\\/]image-optimizer\.js$/, isolateImages],
  [
    /[\\/]work-async-storage-instance\.js$/,
    (exported) => isolateCallsInFlight(exported.workAsyncStorageInstance),
  ],
  [
    /[\\/]work-unit-async-storage-instance\.js$/,
    (exported) => keepResumeKeys(exported.workUnitAsyncStorageInstance),
  ],
  [/[\\/]next-dev-server\.js$/, isolateDevServer],
  [/[\\/]coalesced-function\.js$/, isolateStaticPathsInFlight],
  [/[\\/]post-telemetry-payload\.js$/, withoutTest('postNextTelemetryPayload')],
  [/[\\/]hot-reloader-shared-utils\.js$/, withoutTest('getVersionInfo')],
  [/[\\/]google[\\/]fetch-resource\.js$/, withoutTest('fetchResource')],
]

/** Gives each test caches of its own in Next.js, which has no public way to. In any other app this finds nothing. */
export function isolateNextCaches(): void {
  watchGlobal('__incrementalCache', isolateDataCache)
  watchGlobal(Symbol.for('@next/cache-handlers-map'), isolateHandlers)
  // Only `next dev` has these two.
  watchGlobal(Symbol.for('@next/cache-handlers-dev-fronts'), isolateHandlers)
  watchGlobal(Symbol.for('@next/cache-handlers-private'), isolateHandler)
  watchGlobal(Symbol.for('next.server.manifests'), isolateDurableCalls)
  watchModules((file, exported) => {
    if (!/[\\/]next[\\/]dist[\\/]/.test(file)) return exported
    return MODULES.find(([name]) => name.test(file))?.[1](exported) ?? exported
  })
}

function isolateRoutes(exported: Exports): void {
  const Route = Object.entries(exported).find(([name]) => name.endsWith('RouteModule'))?.[1]
  // In Next.js 15 this one is never put in the global.
  divert(Route?.prototype, 'getIncrementalCache', async ({ self, original }, ...args: unknown[]) => {
    const incrementalCache = (await original.apply(self, args)) as object
    if (isNew(incrementalCache)) isolateDataCache(incrementalCache)
    return incrementalCache
  })
  // Requests for one cacheable page wait for a single render, through an object that the route keeps.
  divert(Route?.prototype, 'getResponseCache', ({ cache, self, original }, ...args: unknown[]) => {
    if (!cache.standIns.has(self))
      cache.standIns.set(self, Object.create(self, { responseCache: { value: undefined, writable: true } }))
    return original.apply(cache.standIns.get(self), args)
  })
}

/** An image that the build has imported can hold no mock, and stays cached. */
function isolateImages({ ImageOptimizerCache }: Exports): void {
  divert(ImageOptimizerCache, 'getCacheKey', ({ cache, self, original }, image: { isStatic?: boolean }) => {
    return `${original.call(self, image) as string}${image.isStatic ? '' : cache.marker}`
  })
  for (const name of ['get', 'set'])
    divert(
      ImageOptimizerCache?.prototype,
      name,
      async ({ cache, self, original }, key: string, ...rest: unknown[]) =>
        key.endsWith(cache.marker) ? null : original.call(self, key, ...rest),
    )
}

function watchGlobal(key: PropertyKey, onSet: (value: never) => void): void {
  let current = Reflect.get(globalThis, key) as object
  Object.defineProperty(globalThis, key, {
    configurable: true,
    get: () => current,
    set(value: object) {
      if (isNew(value)) onSet(value as never)
      current = value
    },
  })
}

function watchModules(onLoad: (file: string, exported: Exports) => Exports): void {
  type Loader = { exports: Exports; load: (this: Loader, file: string) => void }
  const prototype = process.getBuiltinModule('node:module').prototype as unknown as Loader
  const { load } = prototype
  prototype.load = function (file) {
    load.call(this, file)
    const { exports } = this
    const replacement = onLoad(file, exports)
    if (replacement !== exports) this.exports = replacement
  }
}

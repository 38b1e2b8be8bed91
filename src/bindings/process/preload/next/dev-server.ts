import { asTest } from '../tests.ts'
import type { Exports } from './test-cache.ts'
import { currentCache, divert } from './test-cache.ts'

export function isolateDevServer({ default: DevServer }: Exports): void {
  isolateStaticPaths(DevServer)
  ignoreHardReloads(DevServer)
}

/** A browser under test has its cache off and so sends `no-cache` with every request, at which `next dev` skips its own. */
function ignoreHardReloads(DevServer: Exports | undefined): void {
  type Request = { headers: Record<string, unknown> }
  divert(
    DevServer?.prototype,
    'handleRequest',
    ({ self, original }, request: Request, ...rest: unknown[]) => {
      if (request.headers['cache-control'] === 'no-cache') delete request.headers['cache-control']
      return original.call(self, request, ...rest)
    },
  )
}

/** `next dev` answers from the last result of `generateStaticParams`, whoever asked for that. */
function isolateStaticPaths(DevServer: Exports | undefined): void {
  divert(DevServer?.prototype, 'getStaticPaths', ({ cache, self, original }, ...args: unknown[]) => {
    const keyOf = (route: string) => `static paths of ${route}`
    const value = {
      get: (route: string) => cache.get(keyOf(route)),
      set: (route: string, paths: unknown) => cache.set(keyOf(route), paths),
      remove: (route: string) => cache.set(keyOf(route), undefined),
    }
    return original.apply(Object.create(self, { staticPathsCache: { value } }), args)
  })
}

/** Requests that need those paths together share one call, by a key that names the route. */
export function isolateStaticPathsInFlight(exported: Exports): Exports {
  return withReplaced(exported, 'withCoalescedInvoke', (original) => (work: unknown) => {
    const invoke = original(work)
    return (key: string, ...rest: unknown[]) =>
      invoke(key.startsWith('staticPaths-') ? key + (currentCache()?.marker ?? '') : key, ...rest)
  })
}

/** What Next.js requests for itself is not the app's, even if a test's request made it compile a page. */
export function withoutTest(name: string): (exported: Exports) => Exports {
  return (exported) =>
    withReplaced(
      exported,
      name,
      (original) =>
        (...args) =>
          asTest(undefined, () => original(...args)),
    )
}

type Exported = (...args: any[]) => any

/** A copy, since the exports are getters that cannot be redefined. */
function withReplaced(exported: Exports, name: string, replace: (original: Exported) => Exported): Exports {
  if (typeof exported[name] !== 'function') return exported
  const replacement = { value: replace(exported[name]), enumerable: true }
  return Object.defineProperties({}, { ...Object.getOwnPropertyDescriptors(exported), [name]: replacement })
}

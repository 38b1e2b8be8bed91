import type {
  BrowserContext,
  BrowserContextOptions,
  Page,
  Request as BrowserRequest,
  Route,
} from '@playwright/test'

// All that we use of Playwright's private side. Where a name is gone, its function does nothing.

interface RouteEntry {
  readonly handler?: unknown
}

interface CloseListener {
  runBeforeCloseBrowserContext(context: BrowserContext): Promise<void>
}

interface Private {
  _routes?: RouteEntry[]
  _onRoute?: (route: Route) => Promise<void>
  _unrouteInternal?: (removed: RouteEntry[], remaining: RouteEntry[], behavior?: string) => Promise<void>
  _applyFallbackOverrides?: (overrides: { headers: Record<string, string> }) => void
  _wrapApiCall?: <Result>(call: () => Promise<Result>, options: { internal: boolean }) => Promise<Result>
  _instrumentation?: Record<'addListener' | 'removeListener', (listener: CloseListener) => void>
  _options?: BrowserContextOptions
  _closingStatus?: string
  _closeWasCalled?: boolean
}

const inside = (owner: unknown) => owner as Private

/** Puts a route behind those that were added earlier, and keeps `unrouteAll()` from taking it. Returns the undoing. */
export function pinLast(context: BrowserContext, handler: unknown): () => void {
  const owner = inside(context)
  const isOurs = (entry: RouteEntry) => entry.handler === handler
  const { _routes: routes = [], _unrouteInternal: unroute } = owner
  const index = routes.findIndex(isOurs)
  if (index >= 0) routes.push(...routes.splice(index, 1))
  if (unroute) {
    owner._unrouteInternal = (removed, remaining, behavior) => {
      const theirs = removed.filter((entry) => !isOurs(entry))
      return unroute.call(context, theirs, [...remaining, ...removed.filter(isOurs)], behavior)
    }
  }
  return () => delete owner._unrouteInternal
}

/** `wrap` gets each route before any handler does, and `offer` hands it to them. Returns the undoing. */
export function aroundRoutes(
  target: BrowserContext | Page,
  wrap: (route: Route, offer: () => Promise<void>) => Promise<void>,
): () => void {
  const owner = inside(target)
  const { _onRoute: onRoute } = owner
  if (onRoute) owner._onRoute = (route) => wrap(route, () => onRoute.call(target, route))
  return () => delete owner._onRoute
}

const ENDINGS = {
  fulfill: 'answered',
  abort: 'answered',
  continue: 'sent on',
  _innerContinue: 'left',
} as const

/** Tells what a route's handlers do with it. One that they all fall back from is `left`. */
export function spyOn(
  route: Route,
  listener: (ending: (typeof ENDINGS)[keyof typeof ENDINGS]) => void,
): void {
  const methods = route as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>
  for (const [name, ending] of Object.entries(ENDINGS)) {
    const method = methods[name]
    if (!method) continue
    methods[name] = (...args) => {
      listener(ending)
      return method.apply(route, args)
    }
  }
}

/** Changes the headers that every route sees and sends, as `route.fallback({ headers })` does for later ones. */
export function replaceHeaders(request: BrowserRequest, headers: Record<string, string>): void {
  inside(request)._applyFallbackOverrides?.({ headers })
}

/** Runs `listener` in `context.close()`, after the runner has taken its screenshots. Undefined if it cannot. */
export function beforeClosing(
  context: BrowserContext,
  listener: () => Promise<void>,
): (() => void) | undefined {
  const { _instrumentation: instrumentation } = inside(context)
  if (!instrumentation) return undefined
  let entry: CloseListener | undefined = {
    async runBeforeCloseBrowserContext(closing) {
      // UI mode says the same of a context that it keeps for the next test.
      if (closing === context && isClosing(context)) await listener()
    },
  }
  instrumentation.addListener(entry)
  return () => {
    // Removing it twice would remove another.
    if (entry) instrumentation.removeListener(entry)
    entry = undefined
  }
}

export function isClosing(target: BrowserContext | Page): boolean {
  const { _closingStatus: status = 'none', _closeWasCalled: wasCalled = false } = inside(target)
  return status !== 'none' || wasCalled
}

/** What the context was made with, and the proxy that its browser was launched with. */
export function optionsOf(context: BrowserContext): BrowserContextOptions {
  const proxy = inside(context.browser() ?? {})._options?.proxy
  const options = inside(context)._options
  return { ...options, proxy: options?.proxy ?? proxy }
}

/** Keeps our own calls out of the steps of a test's report and trace. */
export function unlisted<Result>(owner: object, call: () => Promise<Result>): Promise<Result> {
  return inside(owner)._wrapApiCall?.(call, { internal: true }) ?? call()
}

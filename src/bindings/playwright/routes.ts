import type { BrowserContext, Page, WebError } from '@playwright/test'
import { refuse } from '../../platform/arguments.ts'
import type { Binding, Core } from '../../traffic/binding.ts'
import { defineBinding } from '../../traffic/binding.ts'
import { ContextTraffic } from './context-traffic.ts'
import { MockedCookies } from './cookies.ts'
import type { Holder } from './holder.ts'
import { optionsOf } from './internals.ts'
import { OwnRouteHint } from './own-route-hint.ts'

interface Routed {
  readonly traffic: ContextTraffic
  readonly started: Promise<() => Promise<void>>
  /** The contexts and pages that an open server holds. */
  readonly taken: Set<unknown>
}

const routedContexts = new WeakMap<BrowserContext, Routed>()

/**
 * The traffic of a Playwright context, or of one page with its frames and popups. Navigations, scripts,
 * styles, images and fonts pass, unless an expectation or stub names their URL. Routes of your own go first.
 * @example await server.bindTo(playwrightRoutes(await browser.newContext()))
 */
export function playwrightRoutes(target: BrowserContext | Page): Binding {
  if (typeof (target as Partial<Page> | undefined)?.route !== 'function')
    refuse('playwrightRoutes()', 'a browser context or a page', target)
  return routesOf(target, { outlastsServer: false })
}

/** With `outlastsServer`, requests go on failing after the server closes, until the context does. */
export function routesOf(
  target: BrowserContext | Page,
  { outlastsServer }: { outlastsServer: boolean },
): Binding {
  const page = 'mainFrame' in target ? target : undefined
  const context = page?.context() ?? (target as BrowserContext)
  return defineBinding({
    app: {
      quietMs: 50,
      patienceMs: 10_000,
      watchErrors(listener) {
        const onError = (error: WebError) => (!page || error.page() === page) && listener(error.error())
        context.on('weberror', onError)
        return () => context.off('weberror', onError)
      },
    },
    async attach(core) {
      const { traffic, started, taken } = routed(context)
      if (taken.has(target)) {
        throw new Error(
          `Cannot bind to playwrightRoutes(): this ${page ? 'page' : 'context'} is already bound to a mock server. Close that server first.`,
        )
      }
      taken.add(target)
      const cookies = new MockedCookies(context)
      const pages = page && withPopups(page, new Set())
      const holder: Holder = {
        core,
        cookies,
        pages,
        ownRoutes: new OwnRouteHint(core),
        appOrigin: appOriginOf(context, page),
      }
      // A page's own server goes before its context's, and an open one before one that has closed.
      traffic.holders.splice(page ? 0 : traffic.holders.filter((other) => other.pages).length, 0, holder)
      const removals = [
        core.onReset(() => cookies.drop()),
        core.onReset(() => traffic.onReset(core)),
        core.beforeVerify(() => traffic.flush()),
      ]
      const stop = await started
      return async () => {
        for (const remove of removals) remove()
        taken.delete(target)
        await cookies.dropping
        if (outlastsServer) return
        traffic.holders = traffic.holders.filter((other) => other !== holder)
        if (traffic.holders.length > 0 || !traffic.cutOff.isEmpty) return
        routedContexts.delete(context)
        await stop()
      }
    },
  })
}

/**
 * Ends a test whose pages live on until its context closes. The server goes on to judge only what they send as
 * they unload, and then `afterUnload` runs. False, with nothing changed, if they will not be unloaded in our sight.
 */
export function awaitUnload(context: BrowserContext, core: Core, afterUnload: () => Promise<void>): boolean {
  const traffic = routedContexts.get(context)?.traffic
  const holder = traffic?.holders.find((other) => other.core === core)
  if (!holder || !traffic?.unloadsPages || context.pages().length === 0) return false
  holder.afterUnload = afterUnload
  return true
}

function appOriginOf(context: BrowserContext, page: Page | undefined): string | undefined {
  const urls = [optionsOf(context).baseURL, ...(page ? [page] : context.pages()).map((open) => open.url())]
  return URL.parse(urls.find((url) => url?.startsWith('http')) ?? '')?.origin
}

function routed(context: BrowserContext): Routed {
  if (!routedContexts.has(context)) {
    const traffic = new ContextTraffic(context)
    routedContexts.set(context, { traffic, started: traffic.start(), taken: new Set() })
  }
  return routedContexts.get(context)!
}

/** A set that grows as the page opens popups. */
function withPopups(page: Page, pages: Set<Page>): Set<Page> {
  page.on('popup', (popup) => withPopups(popup, pages))
  return pages.add(page)
}

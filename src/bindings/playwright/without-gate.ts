import type { BrowserContext, Page, Request as BrowserRequest } from '@playwright/test'
import type { Core } from '../../traffic/binding.ts'
import type { LoopbackServer } from './loopback-server.ts'
import { frameOf } from './routed-request.ts'

const warnedOf = new Set<string>()

/** Says what only Chromium's gate can do, and fails the test by name for the escapes that show. Returns the undoing. */
export function watchWithoutGate(
  context: BrowserContext,
  coreOf: (page: Page | undefined) => Core | undefined,
  loopback: LoopbackServer,
): () => void {
  const name = context.browser()?.browserType().name() ?? 'this browser'
  if (!warnedOf.has(name)) {
    warnedOf.add(name)
    process.emitWarning(
      `In ${name}, expectwire sees only what Playwright routes, since it has no session of Chromium's DevTools protocol there. ` +
        'Downloads, and requests from a shared worker or a page that is closing, may reach the real network unjudged. ' +
        'See "Firefox and WebKit" in docs/playwright.md.',
      { code: 'EXPECTWIRE_ROUTES_ONLY' },
    )
  }
  const onRequest = (request: BrowserRequest) => {
    if (!request.redirectedFrom()) return
    const head = { method: request.method(), url: new URL(request.url()) }
    const core = coreOf(frameOf(request)?.page())
    if (loopback.owns(head.url) || !core?.names(head)) return
    core.fail(
      head,
      'a redirect that no expectation made led here, and Playwright sends such a hop to the real network. Expect the first request too, with withRealResponse()',
    )
  }
  context.on('request', onRequest)
  return () => context.off('request', onRequest)
}

import type { PausedRequest } from './paused-request.ts'

export const SPECULATION_CAUSE =
  "the browser fetched it from the real server ahead of a navigation, as the page's Speculation-Rules header told it to, and nothing can intercept that. Stub the URL in that header with withSuccess({})"

/** Says where a request came from, if its test may not know. */
export function hintFor(
  request: PausedRequest,
  { isUnloading }: { isUnloading: boolean },
): string | undefined {
  if (request.isFromServiceWorker)
    return "The app's own service worker made this request. Expect it, or keep the worker from starting with serviceWorkers: 'block'."
  if (isUnloading)
    return 'The page made this request as it unloaded, when its context closed. No route sees such a request: expect it or stub it.'
  if (request.isNavigation && request.page?.url().startsWith('chrome-error:'))
    return 'Chrome reloads its error page by itself after a second. If the test did not navigate, launch the browser with --disable-auto-reload.'
  return undefined
}

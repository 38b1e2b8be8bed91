/** Paths that Vite, Vitest, webpack and Next.js reserve for themselves on the page's origin. */
const RESERVED_PATH =
  /\/(@(vite|fs|id|react-refresh)\b|node_modules\/\.(vite|cache)\/|__(vite|webpack|nextjs|open-in-editor)|_next\/(static|webpack-hmr))|\.hot-update\.json$/

/** Whether a dev server's own client made this `fetch` or `EventSource` request. */
export function isDevServerTraffic(url: URL, accept: string | null | undefined, pageOrigin: string): boolean {
  return accept === 'text/x-vite-ping' || (url.origin === pageOrigin && RESERVED_PATH.test(url.pathname))
}

/** What the clients of Vite, Vitest, webpack and Next.js ask their server for, from the start of the app's base path. */
const RESERVED_PATHS = [
  /^\/(@(vite|fs|id)\/.|@react-refresh$|node_modules\/\.(vite|cache)\/|__(vite_ping|open-in-editor)$)/,
  /^\/__vitest(_\w+)?__(\/|$)/,
  /^\/__webpack_(hmr$|dev_server__\/)/,
  /^\/(__nextjs_[\w-]+(\/|$)|_next\/(static\/|webpack-hmr$))/,
  // webpack's public path need not be the page's.
  /[./][\da-f]{8,}(\.\w+)?\.hot-update\.json$/,
]

/**
 * Whether a dev server's own client made this `fetch` or `EventSource` request. `page` is the page's
 * origin or, to allow for a base path, its URL.
 */
export function isDevServerTraffic(url: URL, accept: string | null | undefined, page: string): boolean {
  if (accept === 'text/x-vite-ping') return true
  if (!`${page}/`.startsWith(`${url.origin}/`)) return false
  // The base path is one of the page's own folders.
  const pagePath = `${page.slice(url.origin.length).replace(/[?#].*/, '')}/`
  const { pathname } = url
  for (let end = 0; end >= 0; end = pathname.indexOf('/', end + 1)) {
    if (!pagePath.startsWith(pathname.slice(0, end + 1))) return false
    if (RESERVED_PATHS.some((pattern) => pattern.test(pathname.slice(end)))) return true
  }
  return false
}

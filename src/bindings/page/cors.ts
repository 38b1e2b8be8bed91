import type { HeaderList, Reply } from '../../responses/reply.ts'
import { headerOf, headerValues } from '../../responses/reply.ts'

// A mocked reply needs no CORS headers. One that has a policy of its own is held to it.

/** Whether a simulated DOM sent this by itself. Without one, an OPTIONS request is the app's own. */
export function isSimulatedPreflight(method: string, headers: Headers): boolean {
  return (
    typeof XMLHttpRequest === 'function' &&
    method === 'OPTIONS' &&
    headers.has('origin') &&
    headers.has('access-control-request-method')
  )
}

export function preflightHeaders(headers: Headers): HeaderList {
  return [
    ...allowOrigin(headers.get('origin')!),
    ['access-control-allow-methods', headers.get('access-control-request-method')!],
    ['access-control-allow-headers', headers.get('access-control-request-headers') ?? ''],
    ['access-control-max-age', '0'],
  ]
}

/** The headers that let a page at `origin` read all of a mocked reply, unless the reply has a policy of its own. */
export function corsHeaders(reply: Reply, url: URL, origin: string | null | undefined): HeaderList {
  if (
    !origin ||
    origin === url.origin ||
    reply.isReal ||
    headerOf(reply.headers, 'access-control-allow-origin')
  )
    return []
  return [
    ...allowOrigin(origin),
    ['access-control-expose-headers', [...new Set(reply.headers.map(([name]) => name))].join(', ')],
  ]
}

function allowOrigin(origin: string): HeaderList {
  return [
    ['access-control-allow-origin', origin],
    ['access-control-allow-credentials', 'true'],
  ]
}

const ALWAYS_READABLE = /^(cache-control|content-(language|length|type)|expires|last-modified|pragma)$/

/**
 * What a page at `origin` may read of a mocked reply's headers, for a binding whose answers the browser
 * does not check. Undefined when the reply's own policy keeps all of it from the page.
 */
export function readableHeaders(
  { headers, isReal }: Reply,
  url: URL,
  origin: string,
  credentials: RequestCredentials,
): HeaderList | undefined {
  const allowed = headerOf(headers, 'access-control-allow-origin')
  if (allowed === undefined || isReal || url.origin === origin) return headers
  const hasCredentials = credentials === 'include'
  const isAllowed = hasCredentials
    ? allowed === origin && headerOf(headers, 'access-control-allow-credentials') === 'true'
    : allowed === origin || allowed === '*'
  if (!isAllowed) return undefined
  const exposed = headerValues(headers, 'access-control-expose-headers').join().toLowerCase().split(/ *, */)
  if (exposed.includes('*') && !hasCredentials) return headers
  return headers.filter(([name]) => ALWAYS_READABLE.test(name) || exposed.includes(name))
}

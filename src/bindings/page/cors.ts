import type { HeaderList, Reply } from '../../responses/reply.ts'
import { headerOf } from '../../responses/reply.ts'

// A service worker's answers are not subject to CORS. These give other bindings the same outcome.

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

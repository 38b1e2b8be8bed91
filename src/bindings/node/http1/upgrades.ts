import { isHandshake } from '../web-socket/framed-end.ts'
import { serveHandshake } from '../web-socket/serve-handshake.ts'
import type { Route } from '../wire/exchange.ts'
import { serveExchange } from '../wire/exchange.ts'
import { fieldOf } from '../wire/fields.ts'
import type { WireRequest } from '../wire/wire.ts'
import type { Http1Wire } from './http1-wire.ts'

/**
 * Every request to upgrade a connection comes here: from `node:http` and so the ws package, and from undici's and the
 * global WebSocket. `withMessages()` accepts a WebSocket. Any other mocked response
 * refuses the upgrade, and one that passes through is joined to the real connection.
 */
export function serveUpgrade(route: Route, request: WireRequest, wire: Http1Wire): Promise<void> {
  const serve = isHandshake(request.method, fieldOf(request.headers, 'upgrade'))
    ? serveHandshake
    : serveExchange
  return serve(route, request, wire)
}

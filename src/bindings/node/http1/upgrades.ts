import type { Route } from '../wire/exchange.ts'
import { serveExchange } from '../wire/exchange.ts'
import type { WireRequest } from '../wire/wire.ts'
import type { Http1Wire } from './http1-wire.ts'

/**
 * Every request to upgrade a connection comes here: from `node:http` and so the ws package, and from undici's and the
 * global WebSocket. `wire.handOver()` accepts one, and gives the server's end of the connection. A mocked response
 * refuses it, and one that passes through is joined to the real connection.
 */
export function serveUpgrade(route: Route, request: WireRequest, wire: Http1Wire): Promise<void> {
  return serveExchange(route, request, wire)
}

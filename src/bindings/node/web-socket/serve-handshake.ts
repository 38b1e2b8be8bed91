import type { Turn } from '../../../traffic/binding.ts'
import type { Http1Wire } from '../http1/http1-wire.ts'
import { isCutOff } from '../refusals.ts'
import type { Route } from '../wire/exchange.ts'
import { serveExchange } from '../wire/exchange.ts'
import { inLowerCase } from '../wire/fields.ts'
import type { Wire, WireRequest } from '../wire/wire.ts'
import type { Acceptance } from './framed-end.ts'
import { acceptFramed, normalizeProtocols } from './framed-end.ts'
import { leaveBehind } from './left-behind.ts'
import { memoryEnd } from './memory-end.ts'

/** Serves a WebSocket's handshake as any other exchange, unless the server accepts it. */
export function serveHandshake(route: Route, request: WireRequest, wire: Http1Wire): Promise<void> {
  const { core } = route
  let acceptance: Acceptance | undefined
  const turn: Turn = {
    release: () => route.turn.release(),
    async serve(incoming) {
      normalizeProtocols(incoming.headers)
      const answer = await route.turn.serve({ ...incoming, webSocket: 'handshake' })
      if (answer.type === 'response' && answer.accept) acceptance = answer
      // An app that reconnects at once must not starve the event loop.
      else await new Promise((resolve) => setImmediate(resolve))
      return answer
    },
  }
  const accepting: Wire = {
    signal: wire.signal,
    inform: (status, headers) => wire.inform(status, headers),
    drop: () => wire.drop(),
    fail: (error) => (isCutOff(error) ? leaveBehind(() => wire.fail(error)) : wire.fail(error)),
    async respond(response) {
      if (!acceptance) return wire.respond(response)
      const head = { method: request.method, headers: Object.fromEntries(inLowerCase(request.headers)) }
      acceptFramed(acceptance, { core, request: head, ...memoryEnd(wire.takeSocket()) })
    },
  }
  return serveExchange({ ...route, turn }, request, accepting)
}

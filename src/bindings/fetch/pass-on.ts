import type { FetchFunction } from '../../platform/real-network.ts'
import { fetchForReal, realRedirectMode } from '../../platform/real-network.ts'
import { onwardRequest, replyOfFetched } from '../../responses/real.ts'
import type { SendOn } from '../../responses/reply.ts'
import type { RecordedRequest } from '../../traffic/recorded-request.ts'
import type { Outgoing } from './outgoing.ts'

/** The options by which Node's and Bun's `fetch` choose a proxy, TLS options or a Unix socket. */
const WAY_OPTIONS = ['dispatcher', 'proxy', 'tls', 'unix']

/** A `fetch` that goes the way that the app chose. Undefined if it chose none. */
export function clientOf(init: RequestInit | undefined): FetchFunction | undefined {
  if (!init || !WAY_OPTIONS.some((name) => name in init)) return undefined
  const way = Object.fromEntries(WAY_OPTIONS.map((name) => [name, Reflect.get(init, name)]))
  return (request) => fetch(request, way)
}

export function sendingThrough(client: FetchFunction): SendOn {
  return (context) => fetchForReal(onwardRequest(context), client).then(replyOfFetched)
}

interface Manner {
  readonly init: RequestInit | undefined
  readonly client: FetchFunction | undefined
  readonly isRedirected: boolean
}

export async function passOn(
  outgoing: Outgoing,
  entry: RecordedRequest,
  { init, client, isRedirected }: Manner,
): Promise<Response> {
  const { url, head, signal, credentials } = outgoing
  const options = {
    ...init,
    method: head.method,
    headers: head.headers,
    body: entry.hasArrived ? entry.body.sent || null : await outgoing.body,
    credentials,
    redirect: outgoing.redirect === 'follow' ? realRedirectMode() : outgoing.redirect,
    signal: signal && nativeSignal(signal),
    duplex: 'half',
  }
  const response = await fetchForReal(new Request(url.href, options), client)
  return isRedirected ? Object.defineProperty(response, 'redirected', { value: true }) : response
}

/** Node's Request refuses a simulated DOM's signal. */
function nativeSignal(signal: AbortSignal): AbortSignal {
  if (Object.prototype.isPrototypeOf.call(AbortSignal.prototype, signal)) return signal
  const controller = new AbortController()
  if (signal.aborted) controller.abort(signal.reason)
  signal.addEventListener('abort', () => controller.abort(signal.reason), { once: true })
  return controller.signal
}

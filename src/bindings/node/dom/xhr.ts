import type { Core } from '../../../traffic/binding.ts'
import type { Method } from '../patch.ts'
import { patchMethod } from '../patch.ts'
import { currentCore, routing, scopedCore, shared } from '../routing.ts'

interface Opening {
  readonly method: string
  readonly address: string
  readonly isSync: boolean
}

const openings = () => shared('xhr', () => new WeakMap<XMLHttpRequest, Opening>())

/** A simulated DOM sends an XHR through `node:http` or undici, but only after a preflight or some ticks of its own. */
export function patchXhr(): void {
  if (typeof XMLHttpRequest !== 'function') return
  // Vitest's happy-dom gives each window a subclass, whose methods are inherited.
  const { prototype } = XMLHttpRequest
  patchMethod('xhr.open', prototype, 'open', (xhr: XMLHttpRequest, args, open) => {
    const [method, address, isAsync] = args
    const isSync = args.length > 2 && !isAsync
    openings().set(xhr, { method: String(method).toUpperCase(), address: String(address), isSync })
    return open.apply(xhr, args)
  })
  patchMethod('xhr.send', prototype, 'send', sendInTurn)
}

function sendInTurn(xhr: XMLHttpRequest, args: unknown[], send: Method): unknown {
  const core = currentCore()
  const opening = openings().get(xhr)
  if (!core || !opening || xhr.readyState !== xhr.OPENED) return send.apply(xhr, args)
  if (opening.isSync) {
    requirePassthrough(core, opening)
    return send.apply(xhr, args)
  }
  const turn = core.reserveTurn(core.settings.limits.waitMs)
  xhr.addEventListener('loadend', () => turn.release(), { once: true })
  const scope = { core: scopedCore(), heldTurn: { method: opening.method, turn } }
  return routing().scope.run(scope, () => send.apply(xhr, args))
}

/** The DOM makes a synchronous request from another thread or process, while this one is blocked. */
function requirePassthrough(core: Core, { method, address }: Opening): void {
  const url = new URL(address, document.baseURI)
  if (!url.protocol.startsWith('http') || core.letsPass({ method, url, headers: new Headers() })) return
  const cause = 'a synchronous XHR cannot be answered. Make it asynchronous, or put its URL in passthrough'
  if (!core.isClosed) core.fail({ method, url }, cause)
  throw new DOMException(`${method} ${url.origin}${url.pathname} was stopped: ${cause}.`, 'NetworkError')
}

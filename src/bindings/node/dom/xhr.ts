import { andThen } from '../../../platform/maybe-async.ts'
import { isBlob, isFieldList } from '../../../platform/type-tag.ts'
import { encodeBody } from '../../../request/body-init.ts'
import type { Core } from '../../../traffic/binding.ts'
import type { Method } from '../patch.ts'
import { patchMethod, symbolNamed } from '../patch.ts'
import { stopUnlessPassing } from '../refusals.ts'
import { currentCore, routing, scopedCore, shared } from '../routing.ts'

interface Opening {
  readonly method: string
  readonly address: string
  readonly isSync: boolean
  hasMediaType?: boolean
}

const openings = /* @__PURE__ */ shared('xhr', () => new WeakMap<XMLHttpRequest, Opening>())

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
  patchMethod(
    'xhr.setRequestHeader',
    prototype,
    'setRequestHeader',
    (xhr: XMLHttpRequest, args, setRequestHeader) => {
      const opening = openings().get(xhr)
      if (opening && /^content-type$/i.test(args[0])) opening.hasMediaType = true
      return setRequestHeader.apply(xhr, args)
    },
  )
  patchMethod('xhr.send', prototype, 'send', sendInTurn)
}

function sendInTurn(xhr: XMLHttpRequest, args: unknown[], send: Method): unknown {
  const core = currentCore()
  const opening = openings().get(xhr)
  if (!core || !opening || xhr.readyState !== XMLHttpRequest.OPENED) return send.apply(xhr, args)
  if (opening.isSync) {
    requirePassthrough(core, opening)
    return send.apply(xhr, args)
  }
  const turn = core.reserveTurn(core.settings.limits.waitMs)
  xhr.addEventListener('loadend', () => turn.release(), { once: true })
  const scope = { core: scopedCore(), heldTurn: { method: opening.method, turn } }
  const sendInScope = (...body: unknown[]) => routing().scope.run(scope, () => send.apply(xhr, body))
  const foreign = isForeignBody(xhr, args[0]) ? encodeBody(args[0]) : undefined
  if (!foreign) return sendInScope(...args)
  if (foreign.mediaType && !opening.hasMediaType) xhr.setRequestHeader('content-type', foreign.mediaType)
  // The app may abort while a Blob is read.
  const isStillOpen = () => openings().get(xhr) === opening && xhr.readyState === XMLHttpRequest.OPENED
  void andThen(foreign.content, (content) => (isStillOpen() ? sendInScope(content) : turn.release()))
  return undefined
}

/** jest-fixed-jsdom swaps in Node's FormData, Blob and URLSearchParams, which jsdom would send as "[object FormData]". */
function isForeignBody(xhr: XMLHttpRequest, body: unknown): boolean {
  const isJsdoms = (value: object) => symbolNamed(value, 'impl') !== undefined
  return (isBlob(body) || isFieldList(body)) && isJsdoms(xhr) && !isJsdoms(body)
}

/** The DOM makes a synchronous request from another thread or process, while this one is blocked. */
function requirePassthrough(core: Core, { method, address }: Opening): void {
  const url = new URL(address, document.baseURI)
  if (!url.protocol.startsWith('http')) return
  const cause = 'a synchronous XHR cannot be answered. Make it asynchronous, or put its URL in passthrough'
  const message = stopUnlessPassing(core, { method, url }, cause)
  if (message) throw new DOMException(message, 'NetworkError')
}

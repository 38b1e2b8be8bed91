import type { IncomingMessage } from 'node:http'
import type { Core } from '../../../traffic/binding.ts'

/** Where a request to the listener is taken to be going. */
export interface Address {
  readonly url: URL
  /** The origin that the client called, if the listener stands in for another. */
  readonly calledOrigin?: string
  /** To send the request on would bring it back. */
  readonly isListener: boolean
}

/** Undefined if the request's target and Host make no URL. */
export function addressOf(request: IncomingMessage, core: Core): Address | undefined {
  const { localAddress = '', localPort } = request.socket
  const { method = 'GET', url: target = '' } = request
  const host =
    request.headers.host || `${localAddress.includes(':') ? `[${localAddress}]` : localAddress}:${localPort}`
  // A client that takes the listener for its proxy gives the whole URL.
  const isForProxy = /^https?:\/\//i.test(target)
  if (!isForProxy && /[/\\?#@]/.test(host)) return undefined
  const url = URL.parse(isForProxy ? target : `http://${host}${target === '*' ? '/*' : target}`)
  if (!url) return undefined
  const isListener = Number(url.port || 80) === localPort
  const base = isForProxy ? null : URL.parse(core.settings.baseUrl ?? '')
  if (!base || base.origin === url.origin) return { url, isListener }

  // A scenario's relative patterns are under `baseUrl`, so the listener stands in for it.
  const prefix = base.pathname.replace(/\/$/, '')
  const hasPrefix = `${url.pathname}/`.startsWith(`${prefix}/`)
  const underBase = new URL(`${base.origin}${hasPrefix ? '' : prefix}${url.pathname}${url.search}`)
  if (!core.names({ method, url: underBase }) && core.names({ method, url })) return { url, isListener }
  return { url: underBase, calledOrigin: url.origin, isListener: false }
}

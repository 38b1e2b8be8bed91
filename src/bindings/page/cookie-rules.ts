import { parseParameterized } from '../../formats/header-values.ts'
import type { Reply } from '../../responses/reply.ts'
import { headerValues } from '../../responses/reply.ts'

// By hand, because tough-cookie and its list of public suffixes are larger than all of our browser bundle.

export interface SetCookie {
  /** The header's whole value. */
  readonly line: string
  readonly name: string
  readonly value: string
  readonly domain: string
  readonly isHostOnly: boolean
  readonly path: string
  /** Infinity for a session cookie. */
  readonly expiresAt: number
  readonly isHttpOnly: boolean
  readonly isSecure: boolean
  readonly sameSite: string | undefined
}

/** A cookie replaces the one that has the same key. */
export function cookieKey({ name, domain, path }: SetCookie): string {
  return `${name};${domain};${path}`
}

export function usesCookies(url: URL, credentials: RequestCredentials, pageOrigin: string): boolean {
  return credentials === 'include' || (credentials === 'same-origin' && url.origin === pageOrigin)
}

export function appliesTo(cookie: SetCookie, { hostname, pathname }: URL | Location): boolean {
  const isInDomain =
    hostname === cookie.domain || (!cookie.isHostOnly && hostname.endsWith(`.${cookie.domain}`))
  return isInDomain && `${pathname}/`.startsWith(cookie.path.replace(/\/?$/, '/'))
}

/** The cookies that a browser would take from this reply. */
export function cookiesSetBy(reply: Reply, url: URL): SetCookie[] {
  return headerValues(reply.headers, 'set-cookie')
    .map((line) => parseSetCookie(line, url))
    .filter((cookie) => appliesTo({ ...cookie, path: '/' }, url))
}

export function parseSetCookie(line: string, url: URL): SetCookie {
  const [, name = '', value = ''] = /^\s*(?:([^=;]*)=)?([^;]*)/.exec(line)!
  const { parameters } = parseParameterized(line)
  const domain = parameters.get('domain')?.replace(/^\./, '').toLowerCase()
  const maxAge = parameters.get('max-age')
  const expiresAt = maxAge ? Date.now() + Number(maxAge) * 1000 : Date.parse(parameters.get('expires') ?? '')
  return {
    line,
    name: name.trim(),
    value: value.trim(),
    domain: domain || url.hostname,
    isHostOnly: !domain,
    path: parameters.get('path') || url.pathname.replace(/\/[^/]*$/, '') || '/',
    expiresAt: Number.isNaN(expiresAt) ? Infinity : expiresAt,
    isHttpOnly: /;\s*httponly\s*(;|$)/i.test(line),
    isSecure: /;\s*secure\s*(;|$)/i.test(line),
    sameSite: parameters.get('samesite')?.toLowerCase(),
  }
}

import { parseParameterized } from '../request/header-values.ts'
import type { Reply } from '../responses/reply.ts'
import { headerValues } from '../responses/reply.ts'
import type { Port } from '../server/binding.ts'

interface Cookie {
  readonly pair: string
  readonly name: string
  readonly domain: string
  readonly isHostOnly: boolean
  readonly path: string
  readonly expiresAt: number
  /** The page holds it, and may have changed or removed it since. */
  readonly isInDocument: boolean
}

/**
 * Stands in for the browser's cookie store, which neither takes cookies from a mocked response nor
 * shows them to a service worker. Cookies that the page could read go to `document.cookie`.
 */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>()

  withCookies(headers: Headers, url: URL, credentials: RequestCredentials): Headers {
    if (!usesCookies(url, credentials)) return headers
    const held = [...this.#cookies.values()].filter(
      (cookie) => !cookie.isInDocument && cookie.expiresAt > Date.now() && appliesTo(cookie, url),
    )
    const visible =
      url.hostname === location.hostname ? (globalThis.document as Document | undefined)?.cookie : ''
    const header = [...held.map(({ pair }) => pair), visible].filter(Boolean).join('; ')
    // A Request's own headers refuse this one.
    return header ? new Headers([...headers, ['cookie', header]]) : headers
  }

  store(reply: Reply, url: URL, credentials: RequestCredentials): void {
    if (reply.isReal || !usesCookies(url, credentials)) return
    for (const line of headerValues(reply.headers, 'set-cookie')) {
      const cookie = parseSetCookie(line, url)
      if (!appliesTo({ ...cookie, path: '/' }, url)) continue
      this.#cookies.set(`${cookie.name};${cookie.domain};${cookie.path}`, cookie)
      if (cookie.isInDocument) document.cookie = `${line}; Path=${cookie.path}`
    }
  }

  clear(): void {
    for (const { name, domain, isHostOnly, path, isInDocument } of this.#cookies.values()) {
      const removal = `${name}=; Max-Age=0; Path=${path}${isHostOnly ? '' : `; Domain=${domain}`}`
      if (!isInDocument) continue
      // A cookie can only be replaced by one with the same protection.
      for (const protection of ['', '; Secure', '; Secure; Partitioned'])
        document.cookie = removal + protection
    }
    this.#cookies.clear()
  }
}

const jars = /* @__PURE__ */ new WeakMap<Port, CookieJar>()

export function cookieJarOf(port: Port): CookieJar {
  let jar = jars.get(port)
  if (!jar) {
    const created = (jar = new CookieJar())
    jars.set(port, created)
    port.onReset(() => created.clear())
  }
  return jar
}

function usesCookies(url: URL, credentials: RequestCredentials): boolean {
  return credentials === 'include' || (credentials === 'same-origin' && url.origin === location.origin)
}

function appliesTo(
  cookie: Pick<Cookie, 'domain' | 'isHostOnly' | 'path'>,
  { hostname, pathname }: URL | Location,
): boolean {
  const isInDomain =
    hostname === cookie.domain || (!cookie.isHostOnly && hostname.endsWith(`.${cookie.domain}`))
  return isInDomain && `${pathname}/`.startsWith(cookie.path.replace(/\/?$/, '/'))
}

function parseSetCookie(line: string, url: URL): Cookie {
  const pair = line.split(';', 1)[0]!.trim()
  const { parameters } = parseParameterized(line)
  const domain = parameters.get('domain')?.replace(/^\./, '').toLowerCase()
  const maxAge = parameters.get('max-age')
  const expiresAt = maxAge ? Date.now() + Number(maxAge) * 1000 : Date.parse(parameters.get('expires') ?? '')
  const scope = {
    domain: domain || url.hostname,
    isHostOnly: !domain,
    path: parameters.get('path') || url.pathname.replace(/\/[^/]*$/, '') || '/',
  }
  const isInDocument =
    typeof document === 'object' && !/;\s*httponly/i.test(line) && appliesTo(scope, location)
  return {
    ...scope,
    pair,
    name: pair.split('=', 1)[0]!,
    expiresAt: Number.isNaN(expiresAt) ? Infinity : expiresAt,
    isInDocument,
  }
}

import { toHeaderText } from '../../platform/bytes.ts'
import type { Reply } from '../../responses/reply.ts'
import type { Core } from '../../traffic/binding.ts'
import type { SetCookie } from './cookie-rules.ts'
import { appliesTo, cookieKey, cookiesSetBy, usesCookies } from './cookie-rules.ts'

interface Cookie extends SetCookie {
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
    if (!usesCookies(url, credentials, location.origin)) return headers
    const held = [...this.#cookies.values()].filter(
      (cookie) => !cookie.isInDocument && cookie.expiresAt > Date.now() && appliesTo(cookie, url),
    )
    const visible =
      url.hostname === location.hostname ? (globalThis.document as Document | undefined)?.cookie : ''
    const header = [...held.map(({ name, value }) => `${name}=${value}`), visible].filter(Boolean).join('; ')
    // A Request's own headers refuse this one.
    return header ? new Headers([...headers, ['cookie', toHeaderText(header)]]) : headers
  }

  store(reply: Reply, url: URL, credentials: RequestCredentials): void {
    if (reply.isReal || !usesCookies(url, credentials, location.origin)) return
    for (const cookie of cookiesSetBy(reply, url)) {
      const isInDocument = typeof document === 'object' && !cookie.isHttpOnly && appliesTo(cookie, location)
      this.#cookies.set(cookieKey(cookie), { ...cookie, isInDocument })
      if (isInDocument) document.cookie = `${cookie.line}; Path=${cookie.path}`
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

const jars = /* @__PURE__ */ new WeakMap<Core, CookieJar>()

export function cookieJarOf(core: Core): CookieJar {
  const known = jars.get(core)
  if (known) return known
  const jar = new CookieJar()
  jars.set(core, jar)
  core.onReset(() => jar.clear())
  return jar
}

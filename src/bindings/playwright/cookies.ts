import type { BrowserContext } from '@playwright/test'
import { ignore } from '../../platform/maybe-async.ts'
import type { Reply } from '../../responses/reply.ts'
import type { SetCookie } from '../page/cookie-rules.ts'
import { cookieKey, cookiesSetBy } from '../page/cookie-rules.ts'

const SAME_SITE: Record<string, 'Strict' | 'Lax' | 'None'> = { strict: 'Strict', lax: 'Lax', none: 'None' }

/** Keeps track of the cookies that one server's responses put in a context, so that a reset can drop them. */
export class MockedCookies {
  /** Resolves when the browser has dropped the cookies of the last reset. */
  dropping: Promise<unknown> | undefined
  readonly #context: BrowserContext
  readonly #held = new Map<string, SetCookie>()
  /** A reset returns at once, and requests that the browser sends meanwhile still carry these. */
  readonly #dropped = new Set<string>()

  constructor(context: BrowserContext) {
    this.#context = context
  }

  /** For a reply whose cookies the browser takes by itself. */
  note(reply: Reply, url: URL): SetCookie[] {
    const cookies = cookiesSetBy(reply, url)
    for (const cookie of cookies) {
      this.#dropped.delete(`${cookie.name}=${cookie.value}`)
      if (!reply.isReal) this.#held.set(cookieKey(cookie), cookie)
    }
    return cookies
  }

  /** For a reply that the browser does not get from its own URL. */
  async store(reply: Reply, url: URL): Promise<void> {
    await this.dropping
    for (const cookie of this.note(reply, url)) {
      const { name, value, path, expiresAt, isHttpOnly: httpOnly, isSecure: secure } = cookie
      const expires = expiresAt === Infinity ? -1 : Math.max(Math.floor(expiresAt / 1000), 1)
      const sameSite = SAME_SITE[cookie.sameSite ?? '']
      // A browser passes over a cookie that it finds invalid.
      await this.#context
        .addCookies([{ name, value, domain: domainOf(cookie), path, expires, httpOnly, secure, sameSite }])
        .catch(ignore)
    }
  }

  async headerFor(url: URL): Promise<string> {
    await this.dropping
    return (await this.#context.cookies(url.href)).map(({ name, value }) => `${name}=${value}`).join('; ')
  }

  withoutDropped(header: string): string {
    if (this.#dropped.size === 0) return header
    return header
      .split('; ')
      .filter((pair) => !this.#dropped.has(pair))
      .join('; ')
  }

  drop(): void {
    const cookies = [...this.#held.values()]
    this.#held.clear()
    if (cookies.length === 0) return
    for (const { name, value } of cookies) this.#dropped.add(`${name}=${value}`)
    const earlier = this.dropping
    this.dropping = (async () => {
      await earlier
      for (const cookie of cookies) {
        const { name, path } = cookie
        await this.#context.clearCookies({ name, domain: domainOf(cookie), path }).catch(ignore)
      }
    })()
  }
}

function domainOf({ domain, isHostOnly }: SetCookie): string {
  return isHostOnly ? domain : `.${domain}`
}

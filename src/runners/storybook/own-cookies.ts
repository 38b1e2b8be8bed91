import { appliesTo, parseSetCookie } from '../../bindings/page/cookie-rules.ts'
import type { SetCookie } from '../../bindings/page/cookie-rules.ts'

/**
 * Gives this document cookies of its own, on top of the browser's, which all frames of a docs page
 * share. Returns the undoing.
 */
export function keepCookiesApart(): () => void {
  const own = new Map<string, SetCookie>()
  const readShared = () => Reflect.get(Document.prototype, 'cookie', document) as string
  Object.defineProperty(document, 'cookie', {
    configurable: true,
    get() {
      const shared = readShared()
        .split('; ')
        .filter((pair) => pair && !own.has(pair.split('=')[0]!))
      const live = [...own.values()].filter(({ expiresAt }) => expiresAt > Date.now())
      return [...shared, ...live.map(({ name, value }) => `${name}=${value}`)].join('; ')
    },
    set(line: unknown) {
      const cookie = parseSetCookie(String(line), new URL(location.href))
      if (appliesTo(cookie, location) && !cookie.isHttpOnly) own.set(cookie.name, cookie)
    },
  })
  return () => void Reflect.deleteProperty(document, 'cookie')
}

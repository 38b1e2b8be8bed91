import type { Reply } from '../../../responses/reply.ts'
import { headerValues } from '../../../responses/reply.ts'
import type { Core } from '../../../traffic/binding.ts'
import { memberNamed } from '../patch.ts'

interface JsdomDocument {
  readonly _cookieJar?: {
    setCookieSync(line: string, url: string, options: object): unknown
    getCookieStringSync(url: string): string
  }
}

export function cookiesOfJsdom(url: URL): string | undefined {
  return memberNamed<JsdomDocument>(document, 'impl')?._cookieJar?.getCookieStringSync(url.href)
}

/** A simulated DOM keeps the cookies that an XHR was given for as long as its file runs. */
export function forgetCookiesAtReset(core: Core, url: URL, reply: Reply): void {
  if (typeof document !== 'object' || reply.isReal) return
  const page = document
  const lines = headerValues(reply.headers, 'set-cookie')
  if (lines.length === 0) return
  const stopListening = core.onReset(() => {
    stopListening()
    for (const line of lines) expire(page, line, url)
  })
}

function expire(page: Document, line: string, url: URL): void {
  const expired = `${line.replace(/;\s*(max-age|expires|httponly)\b[^;]*/gi, '')}; Expires=${new Date(0).toUTCString()}`
  // A page cannot reach an HttpOnly cookie, or another origin's.
  const jar = memberNamed<JsdomDocument>(page, 'impl')?._cookieJar
  if (jar) jar.setCookieSync(expired, url.href, { ignoreError: true })
  else page.cookie = expired
}

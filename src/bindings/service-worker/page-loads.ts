import { parseParameterized } from '../../formats/header-values.ts'
import { startRealTimer } from '../../platform/real-timer.ts'
import type { Reply } from '../../responses/reply.ts'
import { networkError } from '../../responses/reply.ts'
import { loadInPage } from './fetch-in-page.ts'
import type { PageTraffic } from './page-traffic.ts'
import { headOf } from './page-traffic.ts'
import type { Loaded, LoadKind } from './route.ts'

const AS_LOAD = { isLoad: true }

/** The navigations and elements that the worker would not bring the page, and which are therefore judged before the browser has them. */
export class PageLoads {
  readonly #traffic: PageTraffic
  /** URLs that have been judged and that the browser is about to go to, with what it is to find there. */
  readonly #judged = new Map<string, Reply | undefined>()

  constructor(traffic: PageTraffic) {
    this.#traffic = traffic
  }

  needsJudging(method: string, url: string): boolean {
    const head = headOf(method, url, AS_LOAD)
    return !this.#judged.has(head.url.href) && this.#traffic.judgeOf(head) !== undefined
  }

  /** Rejects when there is nothing to show. */
  async load(request: Request, kind: LoadKind): Promise<Loaded> {
    const traffic = this.#traffic
    const core = traffic.judgeOf({
      ...headOf(request.method, request.url, AS_LOAD),
      headers: request.headers,
    })
    if (!core) return request.url
    const response = await loadInPage(traffic, core, request)
    if (typeof response === 'string') return this.#expect(response, undefined)
    const { status, statusText, headers, url } = response
    if (status === 204 || status === 205) throw networkError()

    const content = await response.blob()
    const disposition = headers.get('content-disposition') ?? ''
    if (/^attachment/i.test(disposition))
      return { content, download: parseParameterized(disposition).parameters.get('filename') ?? '' }
    // Only the worker can show it under its own URL.
    if (kind !== 'navigation' || !traffic.seesNavigationTo(url)) return { content }
    return this.#expect(url, { status, statusText, headers: [...headers], body: content.stream() })
  }

  /** What a navigation that has come through the worker is to find, if it has been judged already. */
  claim(url: string): Reply | undefined {
    const reply = this.#judged.get(url)
    this.#judged.delete(url)
    return reply
  }

  /** Fails the test if the browser has loaded something that the server should have judged. */
  missed(url: string): void {
    const head = headOf('GET', url, AS_LOAD)
    this.#traffic
      .judgeOf(head)
      ?.fail(
        head,
        'markup in a frame that no service worker controls sent it to the real network. Give the frame a srcdoc or a URL, and allow-same-origin if it is sandboxed',
      )
  }

  #expect(address: string, reply: Reply | undefined): string {
    const url = address.split('#')[0]!
    this.#judged.set(url, reply)
    if (!reply) startRealTimer(0, () => this.#judged.delete(url))
    return address
  }
}

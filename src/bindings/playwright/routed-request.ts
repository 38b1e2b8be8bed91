import type { Frame, Page, Request as BrowserRequest, Route } from '@playwright/test'
import { groupFields } from '../../formats/url/percent-decode.ts'
import type { Bytes } from '../../platform/bytes.ts'
import type { HeaderList } from '../../responses/reply.ts'
import { isClosing, replaceHeaders } from './internals.ts'
import type { HeaderRecord, PausedRequest, WholeReply } from './paused-request.ts'
import { splitMarker } from './paused-request.ts'

/** A request at Playwright's routes. It is read anew each time, since a route of the user's may change it. */
export class RoutedRequest implements PausedRequest {
  readonly isAtGate = false
  readonly abort = new AbortController()
  readonly marker: string | undefined
  readonly original: BrowserRequest
  readonly page: Page | undefined
  /** By us, as opposed to a route of the user's or the real server. */
  isAnswered = false
  readonly #route: Route

  constructor(route: Route) {
    this.#route = route
    this.original = route.request()
    this.page = frameOf(this.original)?.page()
    const { marker, headers } = splitMarker(this.original.headers())
    this.marker = marker
    // A route of the user's may send the request on, by itself or from Node.
    if (marker) replaceHeaders(this.original, headers)
  }

  get method(): string {
    return this.original.method()
  }

  get url(): URL {
    return new URL(this.original.url())
  }

  get headers(): HeaderRecord {
    return splitMarker(this.original.headers()).headers
  }

  get shownBody(): Bytes | null {
    const buffer = this.original.postDataBuffer()
    return buffer && new Uint8Array(buffer)
  }

  get type(): string {
    return this.original.resourceType()
  }

  get isNavigation(): boolean {
    return this.original.isNavigationRequest()
  }

  get isFromServiceWorker(): boolean {
    return this.original.serviceWorker() !== null
  }

  get pageUrl(): string {
    return frameOf(this.original)?.url() ?? this.original.serviceWorker()?.url() ?? ''
  }

  /** Its page or frame has gone, or is going. */
  get isOrphaned(): boolean {
    const { page } = this
    if (!page) return false
    return (
      page.isClosed() || isClosing(page) || isClosing(page.context()) || frameOf(this.original)!.isDetached()
    )
  }

  fulfill({ status, headers, body }: WholeReply): Promise<void> {
    this.isAnswered = true
    const content = typeof body === 'string' ? body : body && Buffer.from(body)
    return this.#route.fulfill({ status, headers: joined(headers), body: content ?? '' })
  }

  fail(): Promise<void> {
    this.isAnswered = true
    return this.#route.abort()
  }

  pass(addedHeaders: HeaderRecord | undefined): Promise<void> {
    const isChanged = addedHeaders !== undefined || this.marker !== undefined
    return this.#route.fallback(isChanged ? { headers: { ...this.headers, ...addedHeaders } } : {})
  }

  sendTo(url: URL): Promise<void> {
    return this.#route.continue({ url: url.href })
  }
}

/** Undefined for a service worker's request, and for the navigation that opens a popup. */
export function frameOf(request: BrowserRequest): Frame | undefined {
  try {
    return request.frame()
  } catch {
    return undefined
  }
}

/** Playwright takes one value for each name, and splits only `set-cookie` again. */
function joined(headers: HeaderList): HeaderRecord {
  return Object.fromEntries(
    [...groupFields(headers)].map(([name, values]) => [
      name,
      values.join(name === 'set-cookie' ? '\n' : ', '),
    ]),
  )
}

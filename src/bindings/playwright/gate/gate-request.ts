import type { CDPSession, Page } from '@playwright/test'
import type { Bytes } from '../../../platform/bytes.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import { headerOf } from '../../../responses/reply.ts'
import { isRedirect } from '../../../responses/status-texts.ts'
import { unlisted } from '../internals.ts'
import type { HeaderRecord, PausedRequest, WholeReply } from '../paused-request.ts'
import { splitMarker } from '../paused-request.ts'
import type { FrameOwner } from './frame-owners.ts'

/** What we read of the DevTools protocol's `Fetch.requestPaused`. */
export interface PausedEvent {
  readonly requestId: string
  readonly frameId: string
  readonly resourceType: string
  /** The same for every hop. Playwright routes no request that lacks it. */
  readonly networkId?: string
  readonly redirectedRequestId?: string
  readonly request: {
    readonly url: string
    readonly method: string
    readonly headers: HeaderRecord
    readonly postDataEntries?: ReadonlyArray<{ readonly bytes?: string }>
  }
}

/** A request at the gate. */
export class GateRequest implements PausedRequest {
  readonly event: PausedEvent
  readonly page: Page | undefined
  readonly opener: Page | undefined
  readonly method: string
  readonly url: URL
  readonly headers: HeaderRecord
  readonly marker: string | undefined
  readonly type: string
  readonly isNavigation: boolean
  readonly isFromServiceWorker: boolean
  readonly isFromSharedWorker: boolean
  readonly isAtGate = true
  readonly abort = new AbortController()
  state: 'held' | 'answered' | 'redirected' | 'passed' = 'held'
  readonly #session: CDPSession

  constructor(session: CDPSession, event: PausedEvent, owner: FrameOwner | undefined) {
    this.#session = session
    this.event = event
    this.page = owner?.page?.deref()
    this.opener = owner?.opener?.deref()
    this.isFromServiceWorker = owner?.type === 'service_worker'
    this.isFromSharedWorker = owner?.type === 'shared_worker'
    this.method = event.request.method
    this.url = new URL(event.request.url)
    const entries = Object.entries(event.request.headers).map(([name, value]) => [name.toLowerCase(), value])
    const { marker, headers } = splitMarker(Object.fromEntries(entries))
    this.marker = marker
    this.headers = headers
    this.type = event.resourceType.toLowerCase()
    this.isNavigation = this.type === 'document'
  }

  get shownBody(): Bytes | null {
    const parts = this.event.request.postDataEntries?.map(({ bytes = '' }) => Buffer.from(bytes, 'base64'))
    const body = Buffer.concat(parts ?? [])
    return body.length > 0 ? new Uint8Array(body) : null
  }

  get pageUrl(): string {
    return this.headers['referer'] ?? this.page?.url() ?? ''
  }

  fulfill({ status, statusText, headers, body }: WholeReply): Promise<void> {
    const content = typeof body === 'string' ? Buffer.from(body) : Buffer.from(body ?? [])
    const needsLength = content.length > 0 && headerOf(headers, 'content-length') === undefined
    this.state = isRedirect(status) ? 'redirected' : 'answered'
    return this.#send('Fetch.fulfillRequest', {
      responseCode: status,
      // With none, Chromium refuses a status that it does not know.
      responsePhrase: statusText || ' ',
      responseHeaders: asEntries(
        needsLength ? [...headers, ['content-length', String(content.length)]] : headers,
      ),
      body: content.toString('base64'),
    })
  }

  fail(): Promise<void> {
    this.state = 'answered'
    return this.#send('Fetch.failRequest', { errorReason: 'Failed' })
  }

  pass(addedHeaders: HeaderRecord | undefined): Promise<void> {
    this.state = 'passed'
    if (!addedHeaders && !this.marker) return this.#send('Fetch.continueRequest', {})
    // The browser adds the cookies anew for each hop.
    const { cookie: _, ...headers } = { ...this.headers, ...addedHeaders }
    return this.#send('Fetch.continueRequest', { headers: asEntries(Object.entries(headers)) })
  }

  sendTo(url: URL): Promise<void> {
    return this.#send('Fetch.continueRequest', { url: url.href })
  }

  async #send(method: `Fetch.${'fulfill' | 'fail' | 'continue'}Request`, parameters: object): Promise<void> {
    const { requestId } = this.event
    await unlisted(this.#session, () => this.#session.send(method, { requestId, ...parameters }))
  }
}

function asEntries(headers: HeaderList): Array<{ name: string; value: string }> {
  return headers.map(([name, value]) => ({ name, value }))
}

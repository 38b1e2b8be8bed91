import type { Page } from '@playwright/test'
import { parseMultipart } from '../../formats/multipart.ts'
import { isCallType } from '../../formats/resource-types.ts'
import type { Bytes } from '../../platform/bytes.ts'
import { MalformedBodyError } from '../../platform/errors.ts'
import type { Reply } from '../../responses/reply.ts'
import type { MadeRequest } from '../page/watch-requests.ts'
import { MARKER_HEADER } from '../page/watch-requests.ts'

export type HeaderRecord = Record<string, string>

/** A reply whose body is all there. */
export interface WholeReply extends Reply {
  readonly body: string | Bytes | null
}

/** A request that the browser holds back until we say what becomes of it: at the gate, or at a route. */
export interface PausedRequest {
  readonly method: string
  readonly url: URL
  /** With names in lower case, and without our marker. */
  readonly headers: HeaderRecord
  readonly marker: string | undefined
  /** The body as far as the browser shows it. */
  readonly shownBody: Bytes | null
  /** As Playwright names it. */
  readonly type: string
  readonly isNavigation: boolean
  readonly isFromServiceWorker: boolean
  readonly isFromSharedWorker?: boolean
  readonly page: Page | undefined
  /** For a popup that is not yet a page. */
  readonly opener?: Page | undefined
  /** Of the document or worker that made it, or empty. */
  readonly pageUrl: string
  /** The gate sees each hop of a redirect, and can send a request to another protocol. */
  readonly isAtGate: boolean
  /** Aborted when the browser gives the request up, with the browser's reason. */
  readonly abort: AbortController
  fulfill(reply: WholeReply): Promise<void>
  fail(): Promise<void>
  /** Lets it go to the real network, with these headers added. */
  pass(addedHeaders: HeaderRecord | undefined): Promise<void>
  /** Sends it to another URL, unseen by the page. */
  sendTo(url: URL): Promise<void>
}

export function splitMarker(all: HeaderRecord): { marker: string | undefined; headers: HeaderRecord } {
  if (!(MARKER_HEADER in all)) return { marker: undefined, headers: all }
  const { [MARKER_HEADER]: marker, ...headers } = all
  return { marker, headers }
}

export function pageOriginOf({ pageUrl }: PausedRequest): string {
  return URL.parse(pageUrl)?.origin ?? ''
}

/** Whether the app's code made the request, as opposed to the browser loading something. */
export function isCall({ type, method, headers, isFromServiceWorker }: PausedRequest): boolean {
  // An image that is asked for while its page unloads goes as a ping.
  if (type === 'other' || type === 'ping') return method !== 'GET'
  if (!isCallType(type) || headers['sec-purpose']?.startsWith('prefetch')) return false
  // A service worker passes a page's loads on with fetch, and only what they accept still tells them apart.
  return !isFromServiceWorker || !/^(text\/(html|css)|image\/\w+),/.test(headers['accept'] ?? '')
}

export function isPreflight({ method, headers }: PausedRequest): boolean {
  return method === 'OPTIONS' && 'access-control-request-method' in headers
}

/** Whether the body may have more in it than the browser shows: it leaves out files that are on disk. */
export function mayHideFile(
  shown: Bytes | null,
  contentType: string | null,
  made: MadeRequest | undefined,
): boolean {
  // The page has already turned the files of a fetch into bytes.
  if (made && (!made.hasBlob || (made.client === 'fetch' && shown))) return false
  if (!shown)
    return made !== undefined || /^(?!application\/(json|x-www-form)|text\/plain;)./.test(contentType ?? '')
  if (!contentType?.startsWith('multipart/')) return false
  try {
    return parseMultipart(shown, contentType).some((part) => part.filename && part.bytes().length === 0)
  } catch (error) {
    if (error instanceof MalformedBodyError) return false
    throw error
  }
}

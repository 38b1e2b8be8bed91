import type { Frame, Request as BrowserRequest } from '@playwright/test'
import { parseMultipart } from '../../formats/multipart.ts'
import type { Bytes } from '../../platform/bytes.ts'
import { MalformedBodyError } from '../../platform/errors.ts'
import { isDevServerTraffic } from '../page/dev-server.ts'
import type { MadeRequest } from '../page/watch-requests.ts'

/** Undefined for a service worker's request, and for the navigation that opens a popup. */
export function frameOf(request: BrowserRequest): Frame | undefined {
  try {
    return request.frame()
  } catch {
    return undefined
  }
}

export function pageOriginOf(request: BrowserRequest): string {
  return URL.parse(frameOf(request)?.url() ?? request.serviceWorker()?.url() ?? '')?.origin ?? ''
}

/** Whether the browser or a dev server made the request, as opposed to the app's code. */
export function isResource(request: BrowserRequest, url: URL): boolean {
  const type = request.resourceType()
  const isCall =
    /^(fetch|xhr|eventsource|ping|beacon)$/.test(type) || (type === 'other' && request.method() !== 'GET')
  const { accept = '' } = request.headers()
  // A service worker passes a page's loads on with fetch, and only what they accept still tells them apart.
  const isPassedOn = request.serviceWorker() !== null && /^(text\/(html|css)|image\/\w+),/.test(accept)
  return !isCall || isPassedOn || isDevServerTraffic(url, accept, pageOriginOf(request))
}

/** Whether the body may have more in it than Playwright shows: it leaves out files that are on disk. */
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

import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { ClientRequest } from 'node:http'
import { TAG_HEADER } from './tag.ts'

interface UndiciRequest {
  readonly origin: string | URL
  addHeader(name: string, value: string): void
}

/**
 * Tags what this process sends to the app's servers, one hop at a time: Playwright's `request` and
 * `route.fetch()`, and the test's own `fetch`. A worker runs one test at once. Returns the undoing.
 */
export function tagOwnRequests(isOwnServer: (url: URL) => boolean, tag: string): () => void {
  const isOwn = (origin: string | URL) => {
    const url = URL.parse(String(origin))
    return url !== null && isOwnServer(url)
  }
  const onHttp = (message: unknown) => {
    const { request } = message as { request: ClientRequest }
    if (request.headersSent || request.hasHeader(TAG_HEADER)) return
    if (isOwn(`${request.protocol}//${String(request.getHeader('host'))}`)) request.setHeader(TAG_HEADER, tag)
  }
  const onUndici = (message: unknown) => {
    const { request } = message as { request: UndiciRequest }
    if (isOwn(request.origin)) request.addHeader(TAG_HEADER, tag)
  }
  subscribe('http.client.request.created', onHttp)
  subscribe('undici:request:create', onUndici)
  return () => {
    unsubscribe('http.client.request.created', onHttp)
    unsubscribe('undici:request:create', onUndici)
  }
}

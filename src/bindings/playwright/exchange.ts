import type { Route } from '@playwright/test'
import { toHeaderText } from '../../platform/bytes.ts'
import type { Bytes } from '../../platform/bytes.ts'
import { UnjudgeableError } from '../../platform/errors.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { fetchForReal } from '../../platform/real-network.ts'
import { isStream } from '../../platform/type-tag.ts'
import type { BodySource } from '../../request/receive-body.ts'
import { onwardRequest, replyOfFetched } from '../../responses/real.ts'
import type { Reply } from '../../responses/reply.ts'
import { headerOf } from '../../responses/reply.ts'
import { isRedirect } from '../../responses/status-texts.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer } from '../../traffic/call.ts'
import type { Hop } from '../fetch/redirect.ts'
import { nextHop } from '../fetch/redirect.ts'
import type { Announcement } from '../page/announcements.ts'
import { usesCookies } from '../page/cookie-rules.ts'
import { MARKER_HEADER } from '../page/watch-requests.ts'
import type { MockedCookies } from './cookies.ts'
import { Line } from './line.ts'
import { navigatingPage } from './navigating-page.ts'
import type { Relay } from './relay.ts'
import { mayHideFile, pageOriginOf } from './routed-request.ts'

export interface Exchange {
  readonly route: Route
  readonly url: URL
  readonly core: Core
  readonly cookies: MockedCookies
  readonly relay: Relay
  readonly announcement: Announcement | undefined
  readonly abort: AbortController
  readonly isResource: boolean
}

const WORKER_HINT =
  "The app's own service worker made this request. Expect it, or keep the worker from starting with serviceWorkers: 'block'."

/** Judges a routed request and gives the browser its answer. Never rejects, since the page may be gone by then. */
export async function serve(exchange: Exchange): Promise<void> {
  const { route, core, url, announcement } = exchange
  const request = route.request()
  const isRedirectable =
    !request.isNavigationRequest() && (announcement?.request.redirect ?? 'follow') === 'follow'
  const line = new Line({ ...exchange, isRedirectable })
  try {
    await followHops(exchange, line)
  } catch (error) {
    if (error instanceof UnjudgeableError) core.fail({ method: request.method(), url }, error.message)
    await line.fail()
  }
}

/** Playwright does not route the hop after a redirect, so the browser never gets one that it would follow. */
async function followHops(exchange: Exchange, line: Line): Promise<void> {
  const { route, core, cookies, announcement, abort, isResource } = exchange
  const request = route.request()
  const { credentials = isResource ? 'include' : 'same-origin', redirect = 'follow' } =
    announcement?.request ?? {}
  const hasCookies = (url: URL) => usesCookies(url, credentials, pageOriginOf(request))
  const { [MARKER_HEADER]: marker, cookie = '', ...headers } = request.headers()
  const head = {
    method: request.method(),
    headers: new Headers(
      Object.entries(headers).map(([name, value]): [string, string] => [name, toHeaderText(value)]),
    ),
  }
  let hop: Hop<BodySource> = {
    url: exchange.url,
    head,
    body: bodyOf(exchange, line, head.headers),
    redirect,
    isOneShot: false,
  }
  const { signal } = abort
  const hint = request.serviceWorker() ? WORKER_HINT : undefined

  for (let hops = 0; ; hops++) {
    const { url, body, head } = hop
    const sentCookies =
      hops === 0 ? cookies.withoutDropped(cookie) : hasCookies(url) && (await cookies.headerFor(url))
    if (sentCookies) head.headers.set('cookie', toHeaderText(sentCookies))
    else head.headers.delete('cookie')
    const judge = (hops === 0 && announcement?.turn) || core
    const answer = await judge.serve({
      method: head.method,
      url,
      headers: head.headers,
      body,
      signal,
      isResource,
      hint,
    })
    if (answer.type === 'error') return line.fail()
    if (answer.type === 'passthrough' && hops === 0 && !line.isDetoured)
      return route.fallback(marker ? { headers } : {})

    const reply = await replyOf(answer, signal)
    const location =
      isRedirect(reply.status) && redirect === 'follow' ? headerOf(reply.headers, 'location') : undefined
    if (location === undefined) return line.send(reply, url, hops > 0, hasCookies(url))
    if (isStream(reply.body)) reply.body.cancel().catch(ignore)
    if (hasCookies(url)) await cookies.store(reply, url)
    hop = nextHop(hop, answer.entry, reply.status, location, hops)
    if (request.isNavigationRequest() && hop.head.method === 'GET')
      return line.send(navigatingPage(hop.url), url, false, false)
    hop.url.hash = ''
  }
}

function bodyOf({ route, core, announcement }: Exchange, line: Line, headers: Headers): BodySource {
  const request = route.request()
  if (/^(GET|HEAD)$/.test(request.method())) return null
  const buffer = request.postDataBuffer()
  const shown = buffer && (new Uint8Array(buffer) as Bytes)
  if (!mayHideFile(shown, headers.get('content-type'), announcement?.request)) return shown
  if (line.canDetour) return () => line.readUpload(core.settings.limits.bodyBytes)
  return new UnjudgeableError(
    'Playwright hides a file from disk that a form submits to an https URL. Choose it with setInputFiles({ name, mimeType, buffer })',
  )
}

async function replyOf(answer: Exclude<Answer, { type: 'error' }>, signal: AbortSignal): Promise<Reply> {
  if (answer.type === 'response') {
    const { reply, response } = answer
    return isStream(reply.body) ? { ...reply, body: response.body } : reply
  }
  // The browser can no longer send this one on by itself.
  const onEnd = (cleanup: () => void) => signal.addEventListener('abort', cleanup)
  return replyOfFetched(await fetchForReal(onwardRequest({ request: answer.entry, onEnd })))
}

import { toHeaderText } from '../../platform/bytes.ts'
import { UnjudgeableError } from '../../platform/errors.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { fetchForReal } from '../../platform/real-network.ts'
import { isStream } from '../../platform/type-tag.ts'
import type { BodySource } from '../../request/receive-body.ts'
import { onwardRequest, replyOfFetched } from '../../responses/real.ts'
import type { Reply, SendOn } from '../../responses/reply.ts'
import { headerOf } from '../../responses/reply.ts'
import { isRedirect } from '../../responses/status-texts.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer } from '../../traffic/call.ts'
import type { Hop } from '../fetch/redirect.ts'
import { nextHop } from '../fetch/redirect.ts'
import type { Announcement } from '../page/announcements.ts'
import { usesCookies } from '../page/cookie-rules.ts'
import { aboutPageRequest, ownServersOf } from '../process/own-servers.ts'
import type { MockedCookies } from './cookies.ts'
import type { LoopbackServer } from './loopback-server.ts'
import { navigatingPage } from './navigating-page.ts'
import type { PausedRequest } from './paused-request.ts'
import { isCall, mayHideFile, pageOriginOf } from './paused-request.ts'
import { ReplySender } from './reply-sender.ts'

interface ServeOptions {
  readonly core: Core
  readonly cookies: MockedCookies
  readonly loopback: LoopbackServer
  readonly announcement: Announcement | undefined
  readonly sendOn: SendOn | undefined
  readonly isResource: boolean
  readonly hint: string | undefined
}

/** Judges a request and gives the browser its answer. Never rejects, since the page may be gone by then. */
export async function serveRequest(request: PausedRequest, options: ServeOptions): Promise<void> {
  const { core, cookies, loopback, announcement } = options
  const head = { method: request.method, url: loopback.originalOf(request.url) }
  const isRedirectable = !request.isNavigation && (announcement?.request.redirect ?? 'follow') === 'follow'
  const sender = new ReplySender(request, { cookies, loopback, isRedirectable })
  try {
    await followHops(request, options, sender)
  } catch (error) {
    if (error instanceof UnjudgeableError) core.fail(head, error.message)
    await sender.fail()
  }
}

/** Lets a request go to the real network, with the test's tag if that is for the app's own server. */
export function pass(request: PausedRequest, core: Core | undefined): Promise<void> {
  const ownServers = core && ownServersOf(core)
  return request.pass(ownServers?.has(request.url) ? ownServers.headers : undefined)
}

/** The gate judges the hop after a redirect. Without it nothing would, so the browser gets none that it would follow. */
async function followHops(request: PausedRequest, options: ServeOptions, sender: ReplySender): Promise<void> {
  const { core, cookies, announcement, isResource, sendOn } = options
  const credentials = announcement?.request.credentials ?? (isCall(request) ? 'same-origin' : 'include')
  const hasCookies = (url: URL) => usesCookies(url, credentials, pageOriginOf(request))
  const { signal } = request.abort
  let hop = firstHop(request, options, sender)
  for (let hops = 0; ; hops++) {
    const { url, body, redirect } = hop
    const { method, headers } = hop.head
    if (hops > 0) setCookies(headers, hasCookies(url) ? await cookies.headerFor(url) : '')
    const about = aboutPageRequest(core, { method, url, headers })
    const hint = options.hint ?? about.hint
    const judge = (hops === 0 && announcement?.turn) || core
    const answer = await judge.serve({
      ...about,
      method,
      url,
      headers,
      body,
      signal,
      isResource,
      hint,
      sendOn,
    })
    if (answer.type === 'error') return sender.fail()
    if (answer.type === 'passthrough' && hops === 0 && !sender.isDetoured) return pass(request, core)

    const reply = await replyOf(answer, signal, sendOn)
    const isOursToFollow = !request.isAtGate && isRedirect(reply.status) && redirect === 'follow'
    const location = isOursToFollow ? headerOf(reply.headers, 'location') : undefined
    if (location === undefined) return sender.send(reply, { url, isRedirected: hops > 0, hasCookies })
    if (isStream(reply.body)) reply.body.cancel().catch(ignore)
    if (hasCookies(url)) await cookies.store(reply, url)
    hop = nextHop(hop, answer.entry, reply.status, location, hops)
    if (request.isNavigation && hop.head.method === 'GET')
      return sender.send(navigatingPage(hop.url), { url, isRedirected: false, hasCookies })
    hop.url.hash = ''
  }
}

function firstHop(request: PausedRequest, options: ServeOptions, sender: ReplySender): Hop<BodySource> {
  const { cookies, loopback, announcement } = options
  const headers = new Headers()
  for (const [name, value] of Object.entries(request.headers)) {
    if (name === 'cookie') setCookies(headers, cookies.withoutDropped(value))
    else headers.append(name, toHeaderText(value))
  }
  return {
    url: loopback.originalOf(request.url),
    head: { method: request.method, headers },
    body: bodyOf(request, options, sender),
    redirect: announcement?.request.redirect ?? 'follow',
    isOneShot: false,
  }
}

function setCookies(headers: Headers, cookies: string): void {
  if (cookies) headers.set('cookie', toHeaderText(cookies))
  else headers.delete('cookie')
}

function bodyOf(
  request: PausedRequest,
  { core, announcement }: ServeOptions,
  sender: ReplySender,
): BodySource {
  if (request.method === 'GET' || request.method === 'HEAD') return null
  const { shownBody, headers } = request
  if (!mayHideFile(shownBody, headers['content-type'] ?? null, announcement?.request)) return shownBody
  if (sender.canDetour) return () => sender.readUpload(core.settings.limits.bodyBytes)
  return new UnjudgeableError(
    'Playwright hides a file from disk that a form submits to an https URL. Choose it with setInputFiles({ name, mimeType, buffer })',
  )
}

async function replyOf(
  answer: Exclude<Answer, { type: 'error' }>,
  signal: AbortSignal,
  sendOn: SendOn | undefined,
): Promise<Reply> {
  if (answer.type === 'response') {
    const { reply } = answer
    return isStream(reply.body) ? { ...reply, body: answer.response.body } : reply
  }
  // The browser can no longer send this one on by itself.
  const context = {
    request: answer.entry,
    onEnd: (cleanup: () => void) => signal.addEventListener('abort', cleanup),
  }
  return sendOn ? sendOn(context) : replyOfFetched(await fetchForReal(onwardRequest(context)))
}

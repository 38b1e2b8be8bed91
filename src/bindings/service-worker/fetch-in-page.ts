import { ignore } from '../../platform/maybe-async.ts'
import { fetchForReal } from '../../platform/real-network.ts'
import { streamOfIterable } from '../../responses/iterable-stream.ts'
import type { Reply } from '../../responses/reply.ts'
import { headerOf, networkError } from '../../responses/reply.ts'
import { isRedirect } from '../../responses/status-texts.ts'
import { toResponse } from '../../responses/to-response.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Outgoing } from '../fetch/outgoing.ts'
import { readFetchArguments } from '../fetch/outgoing.ts'
import { nextHop } from '../fetch/redirect.ts'
import type { PageTraffic } from './page-traffic.ts'
import { disguise } from './route.ts'

type Given = [input: string | Request, init?: RequestInit]

/** `fetch` without the worker: the request reaches its server in the same tick. `input` is absolute. */
export async function fetchInPage(traffic: PageTraffic, core: Core, ...given: Given): Promise<Response> {
  return (await follow(traffic, core, given, 'call')) as Response
}

/** The same for a navigation or an element. A URL is where the browser is to go by itself. */
export function loadInPage(traffic: PageTraffic, core: Core, ...given: Given): Promise<Response | string> {
  return follow(traffic, core, given, 'load')
}

async function follow(traffic: PageTraffic, core: Core, [input, init]: Given, kind: 'call' | 'load') {
  const isLoad = kind === 'load'
  const source = typeof input === 'string' ? undefined : input
  const mode = isLoad ? 'navigate' : (init?.mode ?? source?.mode ?? 'cors')
  let outgoing = readFetchArguments(new URL(source?.url ?? (input as string)), source, init)
  if (!outgoing.head.headers.has('accept')) outgoing.head.headers.set('accept', '*/*')
  let fragment = ''

  for (let hops = 0; ; hops++) {
    const { url, head, body, signal, credentials } = outgoing
    signal?.throwIfAborted()
    fragment = url.hash || fragment
    url.hash = ''
    const request = {
      method: head.method,
      url,
      headers: head.headers,
      body,
      signal,
      credentials,
      mode,
      isLoad,
    }
    if (core.isClosed)
      return traffic.letsPass(core, request) ? passOn(outgoing, await body, mode) : traffic.tenancy.refuse()
    const answer = await traffic.serve(core, request)
    if (answer.type === 'error') {
      signal?.throwIfAborted()
      throw core.isClosed ? traffic.tenancy.leftovers.error() : networkError()
    }
    if (answer.type === 'passthrough') {
      if (isLoad && (hops === 0 || head.method === 'GET')) return url.href + fragment
      const { entry } = answer
      const response = await passOn(outgoing, entry.hasArrived ? entry.body.sent || null : await body, mode)
      return hops > 0 ? disguise(response, { redirected: true }) : response
    }

    const { reply } = answer
    const location = isRedirect(reply.status) ? headerOf(reply.headers, 'location') : undefined
    if (location === undefined) {
      const address = isLoad ? url.href + fragment : url.href
      return disguise(toResponse(readableAtOnce(reply)), { url: address, redirected: hops > 0 })
    }
    if (reply.body instanceof ReadableStream) reply.body.cancel().catch(ignore)
    if (outgoing.redirect === 'manual')
      return disguise(new Response(), { url: url.href, type: 'opaqueredirect', status: 0, ok: false })
    outgoing = nextHop(outgoing, answer.entry, reply.status, location, hops)
  }
}

/** Firefox takes a task to read a body of bytes, and a fake clock would jump meanwhile. */
function readableAtOnce(reply: Reply): Reply {
  const { body } = reply
  if (!body || body instanceof ReadableStream || !('clock' in setTimeout)) return reply
  return { ...reply, body: streamOfIterable([body]) }
}

async function passOn(outgoing: Outgoing, sent: Awaited<Outgoing['body']>, mode: RequestMode) {
  const { url, head, signal, credentials, redirect } = outgoing
  // Only Chromium can send a stream.
  const body = sent instanceof ReadableStream ? await new Response(sent).blob() : sent
  const { method, headers } = head
  const manner = { signal, credentials, redirect, mode: mode === 'navigate' ? 'cors' : mode }
  return fetchForReal(new Request(url, { method, headers, body, ...manner }))
}

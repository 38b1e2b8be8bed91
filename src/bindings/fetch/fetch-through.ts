import { captureCallSite } from '../../platform/call-site.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { fetchForReal, isBrowser } from '../../platform/real-network.ts'
import { RequestMismatchError, startStackAt } from '../../report/errors.ts'
import { isRedirect } from '../../responses/status-texts.ts'
import type { Core } from '../../traffic/binding.ts'
import type { CookieJar } from '../page/cookie-jar.ts'
import { cookieJarOf } from '../page/cookie-jar.ts'
import type { Outgoing } from './outgoing.ts'
import { readFetchArguments } from './outgoing.ts'
import { clientOf, passOn, sendingThrough } from './pass-on.ts'
import { isHttp, nextHop } from './redirect.ts'

export type FetchInput = string | URL | Request

/** The runtime's own `fetch`, where this one takes its place. */
export interface NativeFetch {
  /** Throws if it would refuse to send them. */
  checkHeaders(outgoing: Outgoing): void
  /** Turns a network error into the one that it would give. */
  wordError(error: unknown): unknown
}

interface Manner {
  readonly baseUrl: string | undefined
  readonly imitated: NativeFetch | undefined
  readonly onCancelled: () => void
}

/** `fetch` with no socket: the request reaches the server in the same tick, and so in call order. */
export function fetchThrough(
  core: Core,
  input: FetchInput,
  init: RequestInit | undefined,
  baseUrl: string | undefined,
  imitated?: NativeFetch,
): Promise<Response> {
  // A request that the test left behind, and that nobody awaits, must not fail the run when a reset ends it.
  const fetching: Promise<Response> = follow(core, input, init, {
    baseUrl,
    imitated,
    onCancelled: () => void fetching.catch(ignore),
  })
  return fetching
}

async function follow(
  core: Core,
  input: FetchInput,
  init: RequestInit | undefined,
  { baseUrl, imitated, onCancelled }: Manner,
): Promise<Response> {
  const source = typeof input === 'object' && 'method' in input ? input : undefined
  const address = resolveUrl(source?.url ?? (input as string | URL).toString(), baseUrl)
  if (!isHttp(address)) return fetchForReal(new Request(source ?? address.href, init))
  let outgoing = readFetchArguments(address, source, init)
  if (source || init?.headers) imitated?.checkHeaders(outgoing)
  const client = clientOf(init)
  const sendOn = client && sendingThrough(client)
  const jar: CookieJar | undefined = isBrowser() ? cookieJarOf(core) : undefined

  for (let hops = 0; ; hops++) {
    const { url, head, body, signal, credentials } = outgoing
    if (signal?.aborted) throw signal.reason
    if (url.href.includes('#')) url.hash = ''
    const headers = jar?.withCookies(head.headers, url, credentials) ?? head.headers
    const answer = await core.serve({
      method: head.method,
      url,
      headers,
      body,
      signal,
      sendOn,
    })
    if (answer.type === 'error') {
      if (answer.isCancelled) onCancelled()
      throw answer.error instanceof RequestMismatchError
        ? startStackAt(answer.error, captureCallSite(follow))
        : (imitated?.wordError(answer.error) ?? answer.error)
    }
    if (answer.type === 'response') jar?.store(answer.reply, url, credentials)
    const response =
      answer.type === 'response'
        ? answer.response.locate(url.href, hops > 0, imitated !== undefined)
        : await passOn(outgoing, answer.entry, { init, client, isRedirected: hops > 0 })
    const location =
      isRedirect(response.status) && outgoing.redirect !== 'manual' ? response.headers.get('location') : null
    if (location === null) return response
    response.body?.cancel().catch(ignore)
    try {
      outgoing = nextHop(outgoing, answer.entry, response.status, location, hops)
    } catch (error) {
      throw imitated?.wordError(error) ?? error
    }
  }
}

/** A path goes under `baseUrl` as it would in a client with a base URL, and else resolves as in a page. */
function resolveUrl(text: string, baseUrl: string | undefined): URL {
  // Request words the error for a URL that is not valid.
  if (/^[a-z][a-z\d+.-]*:/i.test(text)) return URL.parse(text) ?? new URL(new Request(text).url)
  const page =
    (globalThis.document as Document | undefined)?.baseURI ??
    (globalThis.location as Location | undefined)?.href
  const path =
    baseUrl === undefined || text.startsWith('//')
      ? text
      : `${baseUrl.replace(/\/$/, '')}/${text.replace(/^\//, '')}`
  return new URL(path, page?.startsWith('http') ? page : 'http://localhost/')
}

import { networkError } from '../../responses/reply.ts'
import type { RecordedRequest } from '../../traffic/recorded-request.ts'

const MOST_REDIRECTS = 20
const BODY_HEADERS = [
  'content-type',
  'content-encoding',
  'content-language',
  'content-location',
  'content-length',
]
const CREDENTIAL_HEADERS = ['authorization', 'proxy-authorization', 'cookie', 'host']

/** One request in a chain of redirects. */
export interface Hop<Body> {
  readonly url: URL
  readonly head: { readonly method: string; readonly headers: Headers }
  readonly body: Body
  /** A redirect cannot send the body again. */
  readonly isOneShot: boolean
  readonly redirect: RequestRedirect
}

/** The next request after a redirect, by the Fetch standard's "HTTP-redirect fetch". */
export function nextHop<Sent extends Hop<unknown>>(
  previous: Sent,
  sent: RecordedRequest,
  status: number,
  location: string,
  hopsSoFar: number,
): Sent {
  const fail = (why: string) => networkError(new Error(why))
  if (previous.redirect === 'error') throw fail('unexpected redirect')
  if (hopsSoFar >= MOST_REDIRECTS) throw fail('redirect count exceeded')
  const url = URL.parse(location, previous.url.href)
  if (!url || !isHttp(url)) throw fail('the redirect does not lead to an http(s) URL')
  if (previous.isOneShot && status !== 303) throw fail('a streamed body cannot be sent again')

  const { method } = previous.head
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST'
  const head = new Request(url.href, { method: becomesGet ? 'GET' : method, headers: previous.head.headers })
  for (const name of becomesGet ? BODY_HEADERS : []) head.headers.delete(name)
  for (const name of url.origin === previous.url.origin ? [] : CREDENTIAL_HEADERS) head.headers.delete(name)
  const body = sent.hasArrived ? sent.body.sent || null : previous.body
  return { ...previous, url, head, body: becomesGet ? null : body, isOneShot: false }
}

export function isHttp(url: URL): boolean {
  return url.protocol === 'https:' || url.protocol === 'http:'
}

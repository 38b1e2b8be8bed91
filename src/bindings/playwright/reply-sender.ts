import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { Bytes } from '../../platform/bytes.ts'
import { bodyTooLarge, UnjudgeableError } from '../../platform/errors.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { readAll } from '../../platform/read-stream.ts'
import { startRealTimer } from '../../platform/real-timer.ts'
import { isStream } from '../../platform/type-tag.ts'
import type { HeaderList, Reply } from '../../responses/reply.ts'
import { headerOf, withoutHeaders } from '../../responses/reply.ts'
import { corsHeaders } from '../page/cors.ts'
import type { MockedCookies } from './cookies.ts'
import type { Connection, LoopbackServer } from './loopback-server.ts'
import { LOCATION_HEADER } from './page-script.ts'
import type { PausedRequest } from './paused-request.ts'
import { pageOriginOf } from './paused-request.ts'
import { readAhead } from './read-ahead.ts'

/** How long a streamed reply is given to end, which spares it the loopback server. */
const EVENTS_WAIT_MS = 10
const OTHER_WAIT_MS = 200
/** An upload that never comes would hold up every later request, and verification. */
const DETOUR_WAIT_MS = 10_000

interface SenderOptions {
  readonly loopback: LoopbackServer
  readonly cookies: MockedCookies
  /** The client would follow a redirect, and would not show it in the address bar. */
  readonly isRedirectable: boolean
}

/** Where a reply comes from. */
interface Source {
  readonly url: URL
  /** After hops that the browser did not see. */
  readonly isRedirected: boolean
  readonly hasCookies: (url: URL) => boolean
}

/** Gets one request's reply to the browser: where the request is paused, or by a detour to the loopback server. */
export class ReplySender {
  isDetoured = false
  readonly #request: PausedRequest
  readonly #options: SenderOptions
  readonly #url: URL
  #connection: Connection | undefined

  constructor(request: PausedRequest, options: SenderOptions) {
    this.#request = request
    this.#options = options
    this.#url = request.url
  }

  get canDetour(): boolean {
    return !this.#detoursByRedirect || this.#options.isRedirectable
  }

  /** A route changes a request's URL unseen, but not its protocol. */
  get #detoursByRedirect(): boolean {
    return this.#url.protocol === 'https:' && !this.#request.isAtGate
  }

  async readUpload(limit: number): Promise<Bytes> {
    const { request } = await this.#detour()
    return readAll((Readable.toWeb(request) as ReadableStream<Uint8Array>).getReader(), (size) => {
      if (size > limit) throw bodyTooLarge(limit)
    })
  }

  async fail(): Promise<void> {
    if (this.#connection) this.#connection.response.destroy()
    else await this.#request.fail().catch(ignore)
  }

  async send(reply: Reply, source: Source): Promise<void> {
    const body = isStream(reply.body) ? await readAhead(reply.body, this.#patienceFor(reply)) : reply.body
    if (!isOpen(body) && !this.isDetoured) {
      const headers = await this.#headersOf(reply, source)
      return this.#request.fulfill({ ...reply, headers, body })
    }
    const { response } = this.#connection ?? (await this.#detour())
    const headers = await this.#headersOf(reply, source)
    response.writeHead(reply.status, reply.statusText, headers.flat()).flushHeaders()
    if (isOpen(body)) await pipeline(body, response)
    else response.end(body ?? undefined)
  }

  async #headersOf(reply: Reply, source: Source): Promise<HeaderList> {
    const { cookies } = this.#options
    const { url, isRedirected } = source
    const isOnLoopback = this.isDetoured && this.#detoursByRedirect
    const isElsewhere = isRedirected || isOnLoopback || url.href !== this.#url.href
    let { headers } = reply
    if (headerOf(headers, 'set-cookie') !== undefined) {
      await cookies.dropping
      if (isElsewhere || this.isDetoured) {
        headers = withoutHeaders(headers, 'set-cookie')
        if (source.hasCookies(url)) await cookies.store(reply, url)
      } else cookies.note(reply, url)
    }
    // The browser would resolve it against the loopback server's URL.
    if (this.isDetoured) headers = withAbsoluteLocation(headers, url)
    if (isElsewhere) {
      headers = [
        ...withoutHeaders(headers, 'access-control-allow-origin'),
        [LOCATION_HEADER, `${Number(isRedirected)}${url.href}`],
      ]
    }
    const origin = this.#connection?.request.headers.origin ?? this.#request.headers['origin']
    const seenUrl = isOnLoopback ? new URL('http://loopback') : this.#url
    return [...headers, ...corsHeaders({ ...reply, headers, isReal: false }, seenUrl, origin)]
  }

  #patienceFor({ headers }: Reply): number {
    if (!this.canDetour) return Infinity
    return headerOf(headers, 'content-type')?.includes('event-stream') ? EVENTS_WAIT_MS : OTHER_WAIT_MS
  }

  async #detour(): Promise<Connection> {
    const request = this.#request
    const { loopback } = this.#options
    const { url, connection } = await loopback.expect(loopback.originalOf(this.#url), pageOriginOf(request))
    this.isDetoured = true
    const sending = this.#detoursByRedirect
      ? request.fulfill({ status: 307, statusText: '', headers: [['location', url.href]], body: null })
      : request.sendTo(url)
    const arrived: Connection = await this.#inTime(sending.then(() => connection))
    arrived.response.once('close', () => request.abort.abort())
    this.#connection = arrived
    return arrived
  }

  #inTime<Result>(arrival: Promise<Result>): Promise<Result> {
    const { abort } = this.#request
    const cancelTimer = startRealTimer(DETOUR_WAIT_MS, () =>
      abort.abort(`no connection in ${DETOUR_WAIT_MS} ms`),
    )
    return new Promise<Result>((resolve, reject) => {
      const giveUp = () => reject(refusalOf(abort.signal.reason))
      abort.signal.addEventListener('abort', giveUp)
      if (abort.signal.aborted) giveUp()
      arrival.then(resolve, reject)
    }).finally(cancelTimer)
  }
}

function isOpen(body: unknown): body is AsyncIterable<Uint8Array> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body
}

function withAbsoluteLocation(headers: HeaderList, url: URL): HeaderList {
  return headers.map(([name, value]) => [name, (name === 'location' && URL.parse(value, url)?.href) || value])
}

function refusalOf(reason: unknown): unknown {
  if (typeof reason !== 'string' || /abort|cancel/i.test(reason)) return reason
  return new UnjudgeableError(
    `a streamed reply or a file from disk goes through a loopback server, which the browser did not reach (${reason}). ` +
      'It must run on this machine, with the page on https or localhost, and a Content-Security-Policy may need bypassCSP: true',
  )
}

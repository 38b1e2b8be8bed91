import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { Route } from '@playwright/test'
import { groupFields } from '../../formats/url/percent-decode.ts'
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
import { LOCATION_HEADER } from './page-script.ts'
import { readAhead } from './read-ahead.ts'
import type { Connection, Relay } from './relay.ts'
import { pageOriginOf } from './routed-request.ts'

/** How long a streamed reply is given to end, which spares it the relay. */
const EVENTS_WAIT_MS = 10
const OTHER_WAIT_MS = 200
/** An upload that never comes would hold up every later request, and verification. */
const RELAY_WAIT_MS = 10_000

export interface LineOptions {
  readonly route: Route
  readonly relay: Relay
  readonly cookies: MockedCookies
  /** Aborted when the browser gives the request up, with the browser's reason. */
  readonly abort: AbortController
  /** The client would follow a redirect, and would not show it in the address bar. */
  readonly isRedirectable: boolean
}

/** The way to the browser for one request: its route, until the request has been sent to the relay. */
export class Line {
  readonly #options: LineOptions
  readonly #url: URL
  #connection: Connection | undefined
  #isDetoured = false

  constructor(options: LineOptions) {
    this.#options = options
    this.#url = new URL(options.route.request().url())
  }

  get isDetoured(): boolean {
    return this.#isDetoured
  }

  /** Playwright changes a request's URL unseen, but not its protocol. An https request takes a redirect. */
  get canDetour(): boolean {
    return this.#url.protocol === 'http:' || this.#options.isRedirectable
  }

  async readUpload(limit: number): Promise<Bytes> {
    const { request } = await this.#detour()
    return readAll((Readable.toWeb(request) as ReadableStream<Uint8Array>).getReader(), (size) => {
      if (size > limit) throw bodyTooLarge(limit)
    })
  }

  async fail(): Promise<void> {
    if (this.#isDetoured) this.#connection?.response.destroy()
    else await this.#options.route.abort().catch(ignore)
  }

  /** `url` is where the reply comes from, after `isRedirected` hops that the browser did not see. */
  async send(reply: Reply, url: URL, isRedirected: boolean, usesCookies: boolean): Promise<void> {
    const { route, cookies } = this.#options
    const body = isStream(reply.body) ? await readAhead(reply.body, this.#patienceFor(reply)) : reply.body
    const isOpen = typeof body === 'object' && body !== null && Symbol.asyncIterator in body
    const connection = isOpen || this.#isDetoured ? (this.#connection ?? (await this.#detour())) : undefined
    const isElsewhere = isRedirected || connection !== undefined || url.href !== this.#url.href
    let headers: HeaderList = reply.headers
    if (headerOf(headers, 'set-cookie') !== undefined) {
      await cookies.dropping
      if (!isElsewhere) cookies.note(reply, url)
      else if (usesCookies) await cookies.store(reply, url)
    }
    if (isElsewhere) {
      const location = `${Number(isRedirected)}${url.href}`
      headers = [
        ...withoutHeaders(headers, 'set-cookie', 'access-control-allow-origin'),
        [LOCATION_HEADER, location],
      ]
    }
    const origin = connection?.request.headers.origin ?? route.request().headers()['origin']
    const seenUrl = connection && this.#url.protocol === 'https:' ? new URL('http://relay') : this.#url
    const isReal = reply.isReal && !isElsewhere
    headers = [...headers, ...corsHeaders({ ...reply, headers, isReal }, seenUrl, origin)]

    if (!connection) {
      const content = typeof body === 'string' ? body : body && Buffer.from(body as Bytes)
      return route.fulfill({ status: reply.status, headers: joined(headers), body: content ?? '' })
    }
    const { response } = connection
    response.writeHead(reply.status, reply.statusText, headers.flat()).flushHeaders()
    if (isOpen) await pipeline(body, response)
    else response.end(body ?? undefined)
  }

  #patienceFor({ headers }: Reply): number {
    if (!this.canDetour || headerOf(headers, 'content-length')) return Infinity
    return headerOf(headers, 'content-type')?.includes('event-stream') ? EVENTS_WAIT_MS : OTHER_WAIT_MS
  }

  async #detour(): Promise<Connection> {
    const { route, relay, abort } = this.#options
    const { url, connection } = await relay.expect(relay.originalOf(this.#url), pageOriginOf(route.request()))
    this.#isDetoured = true
    await (this.#url.protocol === 'http:'
      ? route.continue({ url })
      : route.fulfill({ status: 307, headers: { location: url } }))
    const cancelTimer = startRealTimer(RELAY_WAIT_MS, () =>
      abort.abort(`no connection in ${RELAY_WAIT_MS} ms`),
    )
    const arrived = await new Promise<Connection>((resolve, reject) => {
      const giveUp = () => reject(refusalOf(abort.signal.reason))
      abort.signal.addEventListener('abort', giveUp)
      if (abort.signal.aborted) giveUp()
      void connection.then(resolve)
    }).finally(cancelTimer)
    arrived.response.once('close', () => abort.abort())
    return (this.#connection = arrived)
  }
}

/** Playwright takes one value for each name, and splits only `set-cookie` again. */
function joined(headers: HeaderList): Record<string, string> {
  return Object.fromEntries(
    [...groupFields(headers)].map(([name, values]) => [
      name,
      values.join(name === 'set-cookie' ? '\n' : ', '),
    ]),
  )
}

function refusalOf(reason: unknown): unknown {
  if (typeof reason !== 'string' || /abort|cancel/i.test(reason)) return reason
  return new UnjudgeableError(
    `a streamed reply or a file from disk goes through a loopback server, which the browser did not reach (${reason}). ` +
      'It must run on this machine, with the page on https or localhost, and a Content-Security-Policy may need bypassCSP: true',
  )
}

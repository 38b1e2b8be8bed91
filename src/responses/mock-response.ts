import { stringifyJson } from '../formats/json.ts'
import { refuse, requireInteger, requireToken } from '../platform/arguments.ts'
import type { Bytes } from '../platform/bytes.ts'
import { messageOf } from '../platform/errors.ts'
import { andThen } from '../platform/maybe-async.ts'
import { isStream, typeTag } from '../platform/type-tag.ts'
import { encodeBody } from '../request/body-init.ts'
import { replayable } from './replay.ts'
import type { HeaderList, Reply, ReplyCreator } from './reply.ts'
import { allowsBody, headerOf, withoutHeaders } from './reply.ts'
import type { CookieAttributes } from './set-cookie.ts'
import { setCookieValue } from './set-cookie.ts'
import { STATUS_TEXTS } from './status-texts.ts'
import type { TimedResponse, Wait } from './timed-response.ts'
import { NO_WAITS, Waiting } from './timed-response.ts'

/** Strings, bytes, `Blob`, `FormData`, `URLSearchParams` and streams go as they are. All else becomes JSON. */
export type ResponseBody = string | number | boolean | bigint | object | null

/**
 * A response under construction. It is immutable and reusable: each method returns a new one.
 * @example withSuccess({ id: 7 }).header('etag', '"v1"').delay(200)
 */
export interface MockResponse extends TimedResponse {
  body(body: ResponseBody): this
  /** Sets `Content-Type`, in place of the one that the body implies. */
  mediaType(mediaType: string): this
  /** Adds a header, once for each value. */
  header(name: string, ...values: Array<string | number>): this
  cookie(name: string, value: string, attributes?: CookieAttributes): this
  /** Adds a `Link` header, as in `.link('/items?page=2', { rel: 'next' })`. */
  link(url: string | URL, params?: Record<string, string>): this
  vary(...names: string[]): this
}

interface Content {
  readonly content: string | Bytes | Promise<Bytes> | (() => ReadableStream<Uint8Array>) | null
  readonly mediaType?: string | undefined
}

export class ResponseBuilder extends Waiting implements MockResponse {
  readonly #status: number
  readonly #headers: HeaderList
  readonly #body: Content
  /** Made once if its body is at hand, so that every call, and every journal entry, shares it. */
  #reply: Reply | undefined

  constructor(
    status: number,
    headers: HeaderList = [],
    body: Content = { content: null },
    waits: readonly Wait[] = NO_WAITS,
  ) {
    super(waits)
    requireInteger('A status', status, 200, 599)
    this.#status = status
    this.#headers = headers
    this.#body = body
  }

  body(body: ResponseBody): this {
    if (!allowsBody(this.#status)) throw new TypeError(`A ${this.#status} response cannot have a body.`)
    return new ResponseBuilder(this.#status, this.#headers, contentOf(body), this.waits) as this
  }

  mediaType(mediaType: string): this {
    return this.header('content-type', mediaType)
  }

  header(name: string, ...values: Array<string | number>): this {
    requireToken('header()', name)
    const key = name.toLowerCase()
    const added = (values.length > 0 ? values : [undefined]).map((value): [string, string] => {
      if (typeof value !== 'number' && (typeof value !== 'string' || /[^\t -~\x80-\xff]/.test(value))) {
        refuse(`The header ${name}`, 'a value of Latin-1 text on one line', value)
      }
      return [key, String(value)]
    })
    const kept = key === 'content-type' ? withoutHeaders(this.#headers, key) : this.#headers
    return new ResponseBuilder(this.#status, [...kept, ...added], this.#body, this.waits) as this
  }

  cookie(name: string, value: string, attributes: CookieAttributes = {}): this {
    return this.header('set-cookie', setCookieValue(name, value, attributes))
  }

  link(url: string | URL, params: Record<string, string> = {}): this {
    const pieces = Object.entries(params).map(([name, value]) => {
      requireToken('link()', name)
      return `; ${name}="${value.replace(/["\\]/g, '\\$&')}"`
    })
    return this.header('link', `<${urlInHeader('link()', url)}>${pieces.join('')}`)
  }

  vary(...names: string[]): this {
    for (const name of names) requireToken('vary()', name)
    return this.header('vary', ...names)
  }

  protected withWaits(waits: readonly Wait[]): this {
    return new ResponseBuilder(this.#status, this.#headers, this.#body, waits) as this
  }

  protected createNow(): ReturnType<ReplyCreator> {
    if (this.#reply) return this.#reply
    const { content, mediaType } = this.#body
    const status = this.#status
    const needsType = mediaType && headerOf(this.#headers, 'content-type') === undefined
    const headers: HeaderList = needsType ? [['content-type', mediaType], ...this.#headers] : this.#headers
    const source = typeof content === 'function' ? content() : content
    return andThen(source, (body) => {
      const reply = { status, statusText: STATUS_TEXTS[status] ?? '', headers, body }
      return typeof content === 'function' ? reply : (this.#reply = reply)
    })
  }
}

export function urlInHeader(where: string, url: string | URL): string {
  const text = typeof url === 'string' ? url : (url as Partial<URL> | undefined)?.href
  if (!text) refuse(where, 'a URL', url)
  return text.replace(/[^!-;=?-~]+/gu, encodeURIComponent)
}

function contentOf(body: unknown): Content {
  if (isStream(body)) return { content: replayable(body) }
  const encoded = encodeBody(body)
  if (encoded) return encoded
  // JSON.stringify would turn these into nothing, or into {}.
  if (/^(Undefined|(Async)?(Function|Generator)|Symbol|Promise|Map|Set|Response)$/.test(typeTag(body))) {
    refuse('A response body', 'text, bytes, a form or a JSON value', body)
  }
  try {
    return { content: stringifyJson(body), mediaType: 'application/json' }
  } catch (error) {
    throw new TypeError(`A response body cannot become JSON: ${messageOf(error)}`, { cause: error })
  }
}

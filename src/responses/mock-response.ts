import { stringifyJson } from '../formats/json.ts'
import { refuse, requireInteger, requireToken } from '../platform/arguments.ts'
import type { Bytes } from '../platform/bytes.ts'
import { messageOf } from '../platform/errors.ts'
import { andThen } from '../platform/maybe-async.ts'
import { isStream, typeTag } from '../platform/type-tag.ts'
import { encodeBody } from '../request/body-init.ts'
import { isAsyncIterable, streamOfIterable } from './iterable-stream.ts'
import { replayable } from './replay.ts'
import type { HeaderList, Reply, ReplyCreator } from './reply.ts'
import { allowsBody, headerOf, withoutHeaders } from './reply.ts'
import type { CookieAttributes } from './set-cookie.ts'
import { setCookieValue } from './set-cookie.ts'
import { STATUS_TEXTS } from './status-texts.ts'
import type { TimedResponse, Wait } from './timed-response.ts'
import { NO_WAITS, Waiting } from './timed-response.ts'

/** Strings, bytes, `Blob`, `FormData`, `URLSearchParams`, streams and async iterables go as they are. All else becomes JSON. */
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
  /**
   * Adds a field that is sent after the body. `node:http`, `node:http2` and undici show it, and `fetch` does not.
   * @example withSuccess(frame, 'application/grpc').trailer('grpc-status', 0)
   */
  trailer(name: string, value: string | number): this
  cookie(name: string, value: string, attributes?: CookieAttributes): this
  /** Adds a `Link` header, as in `.link('/items?page=2', { rel: 'next' })`. */
  link(url: string | URL, params?: Record<string, string>): this
  vary(...names: string[]): this
}

interface Content {
  readonly content: string | Bytes | Promise<Bytes> | (() => ReadableStream<Uint8Array>) | null
  readonly mediaType?: string | undefined
}

interface Parts {
  readonly status: number
  readonly statusText?: string
  readonly headers?: HeaderList
  readonly trailers?: HeaderList
  readonly body?: Content
}

export class ResponseBuilder extends Waiting implements MockResponse {
  readonly #parts: Parts
  /** Made once if its body is at hand, so that every call, and every journal entry, shares it. */
  #reply: Reply | undefined

  constructor(parts: Parts, waits: readonly Wait[] = NO_WAITS) {
    super(waits)
    requireInteger('A status', parts.status, 200, 599)
    this.#parts = parts
  }

  body(body: ResponseBody): this {
    const { status } = this.#parts
    if (!allowsBody(status)) throw new TypeError(`A ${status} response cannot have a body.`)
    return this.#with({ body: contentOf(body) })
  }

  mediaType(mediaType: string): this {
    return this.header('content-type', mediaType)
  }

  header(name: string, ...values: Array<string | number>): this {
    const added = fieldsOf('header', name, values)
    const { headers = [] } = this.#parts
    const kept = name.toLowerCase() === 'content-type' ? withoutHeaders(headers, 'content-type') : headers
    return this.#with({ headers: [...kept, ...added] })
  }

  trailer(name: string, value: string | number): this {
    const { trailers = [] } = this.#parts
    return this.#with({ trailers: [...trailers, ...fieldsOf('trailer', name, [value])] })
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
    return new ResponseBuilder(this.#parts, waits) as this
  }

  protected createNow(): ReturnType<ReplyCreator> {
    if (this.#reply) return this.#reply
    const { status, statusText = STATUS_TEXTS[status] ?? '', headers: given = [], trailers } = this.#parts
    const { content = null, mediaType } = this.#parts.body ?? {}
    const needsType = mediaType && headerOf(given, 'content-type') === undefined
    const headers: HeaderList = needsType ? [['content-type', mediaType], ...given] : given
    if (typeof content === 'function') return { status, statusText, headers, trailers, body: content() }
    return andThen(content, (body) => {
      this.#reply = { status, statusText, headers, trailers, body }
      return this.#reply
    })
  }

  #with(changes: Partial<Parts>): this {
    return new ResponseBuilder({ ...this.#parts, ...changes }, this.waits) as this
  }
}

function fieldsOf(kind: 'header' | 'trailer', name: string, values: unknown[]): HeaderList {
  requireToken(`${kind}()`, name)
  return (values.length > 0 ? values : [undefined]).map((value) => {
    if (typeof value !== 'number' && (typeof value !== 'string' || /[^\t -~\x80-\xff]/.test(value))) {
      refuse(`The ${kind} ${name}`, 'a value of Latin-1 text on one line', value)
    }
    return [name.toLowerCase(), String(value)]
  })
}

export function urlInHeader(where: string, url: string | URL): string {
  const text = typeof url === 'string' ? url : (url as Partial<URL> | undefined)?.href
  if (!text) refuse(where, 'a URL', url)
  return text.replace(/[^!-;=?-~]+/gu, encodeURIComponent)
}

function contentOf(body: unknown): Content {
  if (isStream(body)) return { content: replayable(body) }
  if (isAsyncIterable(body)) return { content: replayable(streamOfIterable(body)) }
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

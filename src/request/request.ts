import { cloneJson } from '../formats/json.ts'
import type { Part } from '../formats/multipart.ts'
import { pathSegments } from '../formats/url/percent-decode.ts'
import { toBytes } from '../platform/bytes.ts'
import { UnjudgeableError } from '../platform/errors.ts'
import type { Body } from './body.ts'

export type PathParams = Record<string, string>

/** Which of a WebSocket's requests one is: its handshake, or a message that the app sends. */
export type SocketPart = 'handshake' | 'message'

/** What reports say in place of a method. */
export const SOCKET_NAMES: Readonly<Record<SocketPart, string>> = {
  handshake: 'WebSocket',
  message: 'WebSocket message',
}

/**
 * A request as custom matchers, response functions and the journal see it. Its body is buffered, so
 * the readers are synchronous and can be called any number of times. They undo `Content-Encoding`
 * and honour the charset.
 */
export interface MockRequest<Params = PathParams> {
  /** In upper case. */
  readonly method: string
  readonly url: URL
  readonly headers: Headers
  /** Set for a WebSocket, whose `url` is under `http:` or `https:`. A message's method is `MESSAGE`. */
  readonly webSocket?: SocketPart | undefined
  /** What the URL pattern's `{name}` and `:name` placeholders matched, decoded. */
  readonly params: Params
  bytes(): Uint8Array<ArrayBuffer>
  text(): string
  /** A fresh copy for each call. An integer past 2^53 is a bigint. */
  json<T = any>(): T
  xml(): Document
  /** The fields of a URL-encoded body, or the text fields of a multipart one. */
  form(): URLSearchParams
  parts(): Part[]
  /** A fresh `Request`, with the body as it was sent. */
  toRequest(): Request
}

export interface RequestHead {
  method: string
  url: URL
  headers: Headers
  webSocket?: SocketPart | undefined
  /** The path's decoded segments, if they are known. */
  segments?: string[] | undefined
}

export const NO_PARAMS: PathParams = /* @__PURE__ */ Object.freeze({})

export class BufferedRequest implements MockRequest {
  readonly method: string
  readonly url: URL
  readonly headers: Headers
  declare readonly webSocket?: SocketPart
  params = NO_PARAMS
  #body: Body | undefined
  #segments: string[] | undefined

  constructor(head: RequestHead) {
    this.method = head.method.toUpperCase()
    this.url = head.url
    this.headers = head.headers
    this.#segments = head.segments
    if (head.webSocket) this.webSocket = head.webSocket
  }

  get hasArrived(): boolean {
    return this.#body !== undefined
  }

  get body(): Body {
    if (!this.#body) throw new UnjudgeableError('its body did not arrive whole')
    return this.#body
  }

  set body(body: Body) {
    this.#body = body
  }

  /** The path's decoded segments. */
  get segments(): string[] {
    this.#segments ??= pathSegments(this.url.pathname)
    return this.#segments
  }

  bytes(): Uint8Array<ArrayBuffer> {
    return this.body.bytes().slice()
  }

  text(): string {
    return this.body.text(false)
  }

  json<T>(): T {
    return cloneJson(this.body.json()) as T
  }

  xml(): Document {
    return this.body.xml()
  }

  form(): URLSearchParams {
    if (!/^multipart\//i.test(this.headers.get('content-type') ?? ''))
      return new URLSearchParams(`&${this.body.formText()}`)
    const fields = this.body.parts().filter((part) => part.filename === undefined)
    return new URLSearchParams(fields.map((part) => [part.name, part.text()]))
  }

  parts(): Part[] {
    return [...this.body.parts()]
  }

  toRequest(): Request {
    const { method, headers } = this
    const { sent } = this.body
    const hasBody = sent.length > 0 && method !== 'GET' && method !== 'HEAD'
    return new Request(this.url.href, { method, headers, body: hasBody ? toBytes(sent) : null })
  }
}

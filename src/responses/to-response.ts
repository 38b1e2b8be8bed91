import { toBytes } from '../platform/bytes.ts'
import { ignore } from '../platform/maybe-async.ts'
import { isStream } from '../platform/type-tag.ts'
import type { Reply } from './reply.ts'
import { headerOf } from './reply.ts'

/** A response that can say where it came from, as one from `fetch` does. */
export interface LocatedResponse extends Response {
  /** `isFramed` adds the `content-length` that a connection would. */
  locate(url: string, isRedirected: boolean, isFramed?: boolean): this
}

type LocatedResponseClass = new (body: Reply['body'], init: ResponseInit) => LocatedResponse

const IMMUTABLE = {
  value() {
    throw new TypeError('immutable')
  },
}

let Located: LocatedResponseClass | undefined

// Defined at first use: a test environment may swap `Response` after this module loads.
function defineLocated(): LocatedResponseClass {
  const canSkipStream = isUsedByDiscarding()
  return class extends Response {
    #url = ''
    #isRedirected = false
    #isSealed = false
    #isFramed = false
    readonly #content: Reply['body']

    constructor(body: Reply['body'], init: ResponseInit) {
      super(body, init)
      this.#content = body
    }

    // Done at the first look, which most callers never take.
    override get headers(): Headers {
      const headers: Headers = Reflect.get(Response.prototype, 'headers', this)
      if (this.#url === '' || this.#isSealed) return headers
      this.#isSealed = true
      const length = this.#isFramed ? lengthOf(this.#content) : undefined
      if (length !== undefined && !headers.has('content-length') && !headers.has('transfer-encoding'))
        headers.set('content-length', String(length))
      return Object.defineProperties(headers, { set: IMMUTABLE, append: IMMUTABLE, delete: IMMUTABLE })
    }

    override get url(): string {
      return this.#url
    }

    override get redirected(): boolean {
      return this.#isRedirected
    }

    override get type(): ResponseType {
      return 'basic'
    }

    locate(url: string, isRedirected: boolean, isFramed = false): this {
      this.#isFramed = isFramed
      this.#url = url
      this.#isRedirected = isRedirected
      return this
    }

    // Reading a text back from its stream is a tenth of a request's time.
    override async json(): Promise<unknown> {
      const content = this.#content
      if (!canSkipStream || !isPlainText(content) || this.bodyUsed || this.body!.locked) return super.json()
      discardBody(this)
      return JSON.parse(content)
    }

    override clone(): Response {
      const copy = super.clone()
      return new Located!(copy.body, {
        status: copy.status,
        statusText: copy.statusText,
        headers: this.headers,
      }).locate(this.#url, this.#isRedirected)
    }
  }
}

function discardBody({ body }: Response): void {
  body?.getReader().cancel().catch(ignore)
}

/** The standard says so, but not every implementation. */
function isUsedByDiscarding(): boolean {
  const sample = new Response('1')
  discardBody(sample)
  return sample.bodyUsed
}

/** Text that comes back unchanged from being sent as UTF-8. */
function isPlainText(content: Reply['body']): content is string {
  return typeof content === 'string' && content.isWellFormed() && !content.startsWith('\uFEFF')
}

/** What a server would declare. A response to HEAD has lost its body by now, so no body says nothing. */
function lengthOf(body: Reply['body']): number | undefined {
  return body === null || isStream(body) ? undefined : toBytes(body).length
}

export function toResponse({ status, statusText, headers, body }: Reply): LocatedResponse {
  Located ??= defineLocated()
  const response = new Located(body, { status, statusText })
  // Cheaper than the constructor's conversion of a list.
  if (typeof body === 'string' && headerOf(headers, 'content-type') !== undefined)
    response.headers.delete('content-type')
  for (const [name, value] of headers) response.headers.append(name, value)
  return response
}

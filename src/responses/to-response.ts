import { toBytes } from '../platform/bytes.ts'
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
  return class extends Response {
    #url = ''
    #isRedirected = false
    #isSealed = false
    #content: Reply['body']

    constructor(body: Reply['body'], init: ResponseInit) {
      super(body, init)
      this.#content = body
    }

    // Done at the first look, which most callers never take.
    override get headers(): Headers {
      const headers: Headers = Reflect.get(Response.prototype, 'headers', this)
      if (this.#url === '' || this.#isSealed) return headers
      this.#isSealed = true
      const length = lengthOf(this.#content)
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
      if (!isFramed) this.#content = null
      this.#url = url
      this.#isRedirected = isRedirected
      return this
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

import type { Reply } from './reply.ts'
import { headerOf } from './reply.ts'

/** A response that can say where it came from, as one from `fetch` does. */
export interface LocatedResponse extends Response {
  locate(url: string, isRedirected: boolean): this
}

type LocatedResponseClass = new (body: BodyInit | null, init: ResponseInit) => LocatedResponse

let Located: LocatedResponseClass | undefined

// Defined at first use: a test environment may swap `Response` after this module loads.
function defineLocated(): LocatedResponseClass {
  return class extends Response {
    #url = ''
    #isRedirected = false

    override get url(): string {
      return this.#url
    }

    override get redirected(): boolean {
      return this.#isRedirected
    }

    override get type(): ResponseType {
      return 'basic'
    }

    locate(url: string, isRedirected: boolean): this {
      this.#url = url
      this.#isRedirected = isRedirected
      return this
    }

    override clone(): Response {
      const copy = super.clone()
      return new Located!(copy.body, copy).locate(this.#url, this.#isRedirected)
    }
  }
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

// Vitest's happy-dom writes over the only reference that Node has to its own fetch classes. So happy-dom's
// stand in for them, mended where they depart from the standard in ways that we rely on.

export interface FetchClasses {
  readonly Headers: typeof Headers
  readonly Request: typeof Request
  readonly Response: typeof Response
}

const OF_HAPPY_DOM = /* @__PURE__ */ Symbol.for('expectwire.happyDom')

/** The standard has these as getters, which a subclass can override. happy-dom sets them on each response. */
const RESPONSE_FIELDS = ['headers', 'redirected', 'type', 'url'] as const

/** Any other implementation is left as it is. */
export function mendHappyDom(given: FetchClasses): FetchClasses {
  if (given.Response === undefined || 'url' in given.Response.prototype) return given
  const MendedHeaders = mendHeaders(given.Headers)
  const mend = (headers: Headers) => void Object.setPrototypeOf(headers, MendedHeaders.prototype)

  class MendedRequest extends given.Request {
    readonly [OF_HAPPY_DOM] = true

    constructor(input: RequestInfo | URL, init?: RequestInit) {
      super(input, init)
      mend(this.headers)
    }
  }
  return { Headers: MendedHeaders, Request: MendedRequest, Response: mendResponse(given.Response, mend) }
}

/** The arguments for any `fetch` to send `request`. Vitest 2 leaves Node's `fetch` beside happy-dom's `Request`, which it does not know. */
export function argumentsOf(request: Request): Parameters<typeof fetch> {
  if (!(OF_HAPPY_DOM in request)) return [request]
  const { url, method, headers, body, credentials, redirect, signal } = request
  const init = { method, headers: [...headers], body, credentials, redirect, signal, duplex: 'half' }
  return [url, init]
}

/** happy-dom lists names in the case and the order that they came in, and joins the cookies. */
function mendHeaders(Base: typeof Headers): typeof Headers {
  function list(headers: Headers): Array<[string, string]> {
    const names = Array.from(Base.prototype.keys.call(headers), (name) => name.toLowerCase())
    return names.toSorted().flatMap((name) => {
      const values = name === 'set-cookie' ? headers.getSetCookie() : [headers.get(name)!]
      return values.map((value): [string, string] => [name, value])
    })
  }

  return class extends Base {
    override entries(): HeadersIterator<[string, string]> {
      return list(this).values()
    }

    override keys() {
      return this.entries().map(([name]) => name)
    }

    override values() {
      return this.entries().map(([, value]) => value)
    }

    override forEach(visit: (value: string, name: string, headers: Headers) => void, self?: unknown): void {
      for (const [name, value] of this) visit.call(self, value, name, this)
    }

    override [Symbol.iterator]() {
      return this.entries()
    }
  }
}

function mendResponse(Base: typeof Response, mend: (headers: Headers) => void): typeof Response {
  const fieldsOf = new WeakMap<object, Partial<Response>>()

  // It makes the response as a plain one first, since happy-dom's constructor assigns to the fields.
  class MendedResponse extends Base {
    // @ts-expect-error -- A constructor that returns its own object needs no super().
    // oxlint-disable-next-line constructor-super
    constructor(body?: BodyInit | null, init?: ResponseInit) {
      const response = new Base(body, init)
      mend(response.headers)
      fieldsOf.set(response, Object.fromEntries(RESPONSE_FIELDS.map((name) => [name, response[name]])))
      for (const name of RESPONSE_FIELDS) Reflect.deleteProperty(response, name)
      return Object.setPrototypeOf(response, new.target.prototype)
    }
  }
  for (const name of RESPONSE_FIELDS) {
    Object.defineProperty(MendedResponse.prototype, name, {
      get(this: Response) {
        return fieldsOf.get(this)?.[name]
      },
    })
  }
  return MendedResponse
}

import type { disguise, Loaded, LoadKind, Route } from './route.ts'

/** What a worker or an opaque frame tells the page. Requests and chunks get a `Told` with the same id. */
export type Asked = { readonly id: number } & (
  | { readonly type: 'fetch'; readonly url: string; readonly init: RequestInit; readonly kind?: LoadKind }
  | { readonly type: 'read' | 'abort' }
  | { readonly type: 'stopped' | 'missed'; readonly method: string; readonly url: string }
)

export interface Told {
  /** Absent when the page itself is going. */
  readonly id?: number
  readonly value?: unknown
  readonly isFailure?: boolean
}

export type ResponseHead = Pick<Response, 'status' | 'statusText' | 'ok' | 'url' | 'redirected' | 'type'> & {
  readonly headers: Array<[string, string]>
  readonly hasBody: boolean
}

export type Port = MessagePort | BroadcastChannel

/** The route of a realm that the page cannot reach into, and which has only messages. Sent there as text. */
export function remoteRoute(port: Port, mark: typeof disguise): Route {
  const waiting = new Map<number, (told: Told) => void>()
  const isWindow = typeof document === 'object'
  let isPageThere = true
  let unread = 0
  let queue: Promise<unknown> = Promise.resolve()
  port.onmessage = ({ data }: MessageEvent<Told | Asked>) => {
    if ('type' in data) return
    if (data.id === undefined) isPageThere = false
    else waiting.get(data.id)?.(data)
  }

  function answerTo<Value>(id: number, signal: AbortSignal): Promise<Value> {
    return new Promise<Value>((resolve, reject) => {
      const onAbort = () => reject(signal.reason)
      signal.addEventListener('abort', onAbort)
      waiting.set(id, ({ value, isFailure }) => {
        waiting.delete(id)
        signal.removeEventListener('abort', onAbort)
        if (isFailure) reject(new TypeError('Failed to fetch'))
        else resolve(value as Value)
      })
    })
  }

  function send<Value>(id: number, request: Request, given?: RequestInit, kind?: LoadKind): Promise<Value> {
    const { url, method, credentials, redirect, cache, keepalive, integrity, mode, signal } = request
    signal.throwIfAborted()
    const init = {
      method,
      headers: [...request.headers],
      credentials,
      redirect,
      cache,
      keepalive,
      integrity,
      mode,
    }
    const post = (body?: BodyInit | null) => {
      port.postMessage({ type: 'fetch', id, url, init: { ...init, body }, kind } satisfies Asked)
      const abort = () => port.postMessage({ type: 'abort', id } satisfies Asked)
      if (signal.aborted) abort()
      else signal.addEventListener('abort', abort)
    }
    const isAtHand = typeof given?.body === 'string' || /^(GET|HEAD)$/.test(method)
    const postWhenRead = async () => post(isAtHand ? given?.body : await request.arrayBuffer())
    const fail = () => waiting.get(id)?.({ isFailure: true })
    // In call order, though a stream that stays open holds up no other.
    if (isAtHand && unread === 0) post(given?.body)
    else if (given?.body instanceof ReadableStream) postWhenRead().catch(fail)
    else {
      unread++
      queue = queue
        .then(postWhenRead)
        .catch(fail)
        .finally(() => unread--)
    }
    return answerTo(id, signal)
  }

  return {
    takes: () => isPageThere,
    async fetch(input, init) {
      const id = Math.random()
      const request = new Request(input, init)
      const { headers, hasBody, ...marks } = await send<ResponseHead>(id, request, init)
      const source: UnderlyingDefaultSource<Uint8Array> = {
        async pull(controller) {
          request.signal.throwIfAborted()
          port.postMessage({ type: 'read', id } satisfies Asked)
          const chunk = await answerTo<Uint8Array | undefined>(id, request.signal)
          if (chunk) controller.enqueue(chunk)
          else controller.close()
        },
        cancel: () => port.postMessage({ type: 'abort', id } satisfies Asked),
      }
      const body = hasBody ? new ReadableStream(source) : null
      return mark(new Response(body, { status: marks.status || 200, headers }), marks)
    },
    stopsSync(method, url) {
      // A worker may wait for the page, which the service worker asks.
      const isControlled = !isWindow && (navigator as Partial<Navigator>).serviceWorker?.controller !== null
      // Firefox leaves a blob's worker outside the service worker, whatever it says.
      const isLeftOut = 'mozSystem' in XMLHttpRequest.prototype && location.protocol === 'blob:'
      if (isControlled && !isLeftOut) return false
      port.postMessage({ type: 'stopped', id: 0, method, url } satisfies Asked)
      return true
    },
    takesLoad: () => isPageThere,
    load: (request, kind) => send<Loaded>(Math.random(), request, undefined, kind),
    missed: (url) => port.postMessage({ type: 'missed', id: 0, method: 'GET', url } satisfies Asked),
  }
}

import { UnjudgeableError } from '../../platform/errors.ts'
import { isBrowser, setRealNetwork } from '../../platform/real-network.ts'
import type { BodySource } from '../../request/receive-body.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer, Delegate } from '../../traffic/call.ts'
import { Announcements } from '../page/announcements.ts'
import { cookieJarOf } from '../page/cookie-jar.ts'
import { isDevServerTraffic } from '../page/dev-server.ts'
import { MARKER_HEADER, watchRequests } from '../page/watch-requests.ts'
import type { WorkerRequest } from './worker-messages.ts'
import { currentWorkerRequest, listenToWorker } from './worker-messages.ts'

/** The requests that reach a handler of an MSW network that does its own intercepting: a worker's, or a `setupServer()`'s. */
export class HandlerTraffic {
  core: Core | undefined
  // Outlives a binding, so that a request made just before close() fails instead of escaping.
  readonly #announcements = new Announcements()

  /** Returns the detachment. */
  attach(core: Core): () => void {
    const announcements = this.#announcements
    const { fetch } = globalThis
    this.core = core
    listenToWorker()
    const stopWatching = watchRequests(
      {
        made: (request) => announcements.made(core, request),
        ended(id, isAborted) {
          const error = announcements.ended(id, isAborted)
          // A page's fetch shows nothing but a network error, and apps are written for that.
          return isBrowser() ? undefined : (error as Error | undefined)
        },
      },
      MARKER_HEADER,
    )
    setRealNetwork((request, client = fetch) => {
      if (request.url.startsWith('http')) request.headers.append('accept', 'msw/passthrough')
      return client(request)
    })
    return () => {
      this.core = undefined
      stopWatching()
      setRealNetwork(undefined)
    }
  }

  /** Undefined lets the request through to the real network. */
  async answer(request: Request, delegate?: Delegate): Promise<Answer | undefined> {
    const message = await currentWorkerRequest()
    const { method, credentials } = request
    const url = new URL(request.url.split('#')[0]!)
    const isLoad = message !== undefined && (message.destination !== '' || message.mode === 'navigate')
    const announcement = isLoad
      ? undefined
      : this.#announcements.claim(method.toUpperCase(), url.href, request.headers.get(MARKER_HEADER))
    request.headers.delete(MARKER_HEADER)
    const core = announcement?.core ?? this.core
    if (!core) return undefined

    const jar = isBrowser() ? cookieJarOf(core) : undefined
    const isDevServers =
      jar !== undefined && isDevServerTraffic(url, request.headers.get('accept'), location.origin)
    const answer = await (announcement?.turn ?? core).serve({
      method,
      url,
      headers: jar?.withCookies(request.headers, url, credentials) ?? request.headers,
      body: bodyOf(request, message),
      signal: announcement?.abort.signal ?? request.signal,
      isResource: isLoad || isDevServers,
      delegate,
    })
    if (answer.type === 'response') jar?.store(answer.reply, url, credentials)
    if (answer.type === 'error' && announcement) announcement.error = answer.error
    return answer
  }
}

function bodyOf(request: Request, message: WorkerRequest | undefined): BodySource {
  if (message) return message.body?.byteLength ? new Uint8Array(message.body) : null
  if (request.body) return request.clone().body
  return Number(request.headers.get('content-length'))
    ? new UnjudgeableError('MSW drops the body of a GET or HEAD. Use nodeProcess()')
    : null
}

import { ignore } from '../../../platform/maybe-async.ts'
import { LONGEST_WAIT_MS, startRealTimer } from '../../../platform/real-timer.ts'
import { isStream } from '../../../platform/type-tag.ts'
import { isAsyncIterable, streamOfIterable } from '../../../responses/iterable-stream.ts'
import type { HeaderList, Reply, ReplyContext } from '../../../responses/reply.ts'
import { allowsBody, connectionFault, isConnectionFault, networkError } from '../../../responses/reply.ts'
import type { Core, Turn } from '../../../traffic/binding.ts'
import { corsHeaders, isSimulatedPreflight, preflightHeaders } from '../../page/cors.ts'
import { forgetCookiesAtReset } from '../dom/cookies.ts'
import { isCutOff } from '../refusals.ts'
import { fieldOf, inLowerCase, withoutFields } from './fields.ts'
import { Upload } from './upload.ts'
import type { SendReal, Wire, WireRequest, WireResponse } from './wire.ts'

/** What was settled when the app made a request, some ticks before its bytes came. */
export interface Route {
  readonly core: Core
  readonly turn: Turn
  readonly sendReal: SendReal
}

/** Has a request judged, and gives its client the outcome. No other code sends a client's request to the network. */
export async function serveExchange(route: Route, request: WireRequest, wire: Wire): Promise<void> {
  // A real connection would keep the process alive, for the client's own timeouts to fire.
  const letProcessExit = startRealTimer(LONGEST_WAIT_MS, ignore)
  try {
    const response = await new Exchange(route, request, wire).answer()
    if (!wire.signal.aborted) await wire.respond(response).catch(asServersFault)
  } catch (error) {
    if (isConnectionFault(error)) wire.drop()
    else wire.fail(typeof error === 'object' && error ? (error as Error) : networkError(error))
  } finally {
    route.turn.release()
    letProcessExit()
  }
}

/** When a server's stream fails, its client sees only the connection break. An error with a code is meant for it. */
function asServersFault(error: unknown): never {
  throw isCutOff(error) || 'code' in Object(error) ? error : connectionFault()
}

/** A request that its client gave up on counts as a call. An upload that broke off does not, so it must not look so. */
function unlessBrokenOff(upload: Upload, signal: AbortSignal): AbortSignal {
  const controller = new AbortController()
  signal.addEventListener('abort', () => upload.isBrokenOff || controller.abort())
  return controller.signal
}

class Exchange {
  readonly #route: Route
  readonly #request: WireRequest
  readonly #wire: Wire
  readonly #headers: Headers
  #hasContinued = false

  constructor(route: Route, request: WireRequest, wire: Wire) {
    this.#route = route
    this.#request = request
    this.#wire = wire
    this.#headers = new Headers()
    for (const [name, value] of request.headers) {
      // A proxy would not pass these on.
      if (!/^proxy-(authorization|connection)$/i.test(name) || request.method === 'CONNECT')
        this.#headers.append(name, value)
    }
  }

  async answer(): Promise<WireResponse> {
    const { method, url, body } = this.#request
    const { signal } = this.#wire
    const headers = this.#headers
    if (isSimulatedPreflight(method, headers))
      return { status: 204, statusText: '', headers: preflightHeaders(headers), body: null }

    if (!(body instanceof Upload)) this.#invite()
    const answer = await this.#route.turn.serve({
      method,
      url,
      headers,
      signal: body instanceof Upload ? unlessBrokenOff(body, signal) : signal,
      body: body instanceof Upload ? body.forJudging(() => this.#invite()) : body,
      sendOn: (context) => this.#fetchReply(context),
    })
    if (answer.type === 'error') throw answer.error
    if (answer.type === 'passthrough') return this.#sendOn(signal)
    const { reply } = answer
    forgetCookiesAtReset(this.#route.core, url, reply)
    return {
      ...reply,
      headers: [...reply.headers, ...corsHeaders(reply, url, headers.get('origin'))],
      body: isStream(reply.body) ? answer.response.body : reply.body,
    }
  }

  /** A client that asked first sends its body only when told to. */
  #invite(): void {
    if (this.#headers.get('expect')?.toLowerCase() === '100-continue') this.#inform(100, [])
  }

  #inform(status: number, headers: HeaderList): void {
    if (status === 100 && this.#hasContinued) return
    this.#hasContinued ||= status === 100
    this.#wire.inform(status, headers)
  }

  #sendOn(signal: AbortSignal): Promise<WireResponse> {
    signal.throwIfAborted()
    const { headers, body } = this.#request
    const addedByServer = [...this.#headers].filter(([name]) => fieldOf(headers, name) === undefined)
    return this.#route.sendReal({
      ...this.#request,
      headers: [...headers, ...addedByServer],
      body: body instanceof Upload ? body.forSending() : body,
      signal,
      inform: (status, fields) => this.#inform(status, fields),
    })
  }

  async #fetchReply(context: ReplyContext): Promise<Reply> {
    const ending = new AbortController()
    let isComplete = false
    // Aborting a finished request would cost its connection.
    context.onEnd(() => isComplete || ending.abort())
    const { status, statusText, headers, body, trailers, socket } = await this.#sendOn(ending.signal)
    if (socket) {
      socket.destroy()
      throw new Error('withRealResponse() cannot hand over a connection. Put its URL in passthrough.')
    }
    const fields = withoutFields(headers, 'connection', 'keep-alive', 'transfer-encoding')
    const head = {
      status,
      statusText,
      headers: inLowerCase(fields),
      trailers,
      isReal: true,
    }
    async function* chunks() {
      if (isAsyncIterable(body)) yield* body
      isComplete = true
    }
    if (body && allowsBody(status) && this.#request.method !== 'HEAD')
      return { ...head, body: streamOfIterable(chunks()) }
    for await (const chunk of chunks()) void chunk
    return { ...head, body: null }
  }
}

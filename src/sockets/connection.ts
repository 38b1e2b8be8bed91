import type { Bytes } from '../platform/bytes.ts'
import { now } from '../platform/clock.ts'
import { isPromise } from '../platform/maybe-async.ts'
import { networkError } from '../responses/reply.ts'
import type { IncomingRequest } from '../traffic/call.ts'
import { Call } from '../traffic/call.ts'
import { RecordedRequest } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { AppEnd, Closing, Message, ServerEnd, SocketClose } from '../traffic/socket.ts'
import { BROKEN, CUT_OFF } from '../traffic/socket.ts'
import type { Outlet, Script } from './play.ts'
import { play } from './play.ts'
import { noReply, serveMessage } from './serve-message.ts'

/** A WebSocket that the server has accepted. It lasts as long as the call of its handshake. */
export class Connection implements ServerEnd, Outlet {
  readonly state: ServerState
  app: AppEnd | undefined
  closing: Closing | undefined
  readonly #handshake: Call
  readonly #closed = Promise.withResolvers<SocketClose>()
  readonly #headers: Record<'text' | 'binary', Headers>
  /** The messages whose replies are still to come. */
  readonly #waiting = new Set<Call>()

  constructor(handshake: Call, state: ServerState) {
    const { request } = handshake
    this.state = state
    this.#handshake = handshake
    this.#headers = {
      text: withContentType(request.headers, 'text/plain'),
      binary: withContentType(request.headers, 'application/octet-stream'),
    }
    request.closed = this.#closed.promise
    handshake.onEnd(() => (state.cancellation ? this.close(CUT_OFF) : this.closed(BROKEN)))
  }

  open(app: AppEnd, greeting: Script): ServerEnd {
    this.app = app
    if (this.closing) app.close(this.closing)
    else void play(greeting, this.#handshake, this)
    return this
  }

  /** One that crosses the server's close on its way is judged too, since the app did send it. */
  receive(body: Message | Promise<Bytes>): void {
    if (this.state.cancellation) return
    const { url, side, segments } = this.#handshake.request
    const incoming: IncomingRequest = {
      method: 'MESSAGE',
      webSocket: 'message',
      url,
      segments,
      headers: typeof body === 'string' ? this.#headers.text : this.#headers.binary,
      body,
      side,
      usualResponse: noReply,
    }
    const call = new Call(new RecordedRequest(incoming, now()), incoming)
    const serving = serveMessage(call, this)
    if (!isPromise(serving)) return this.#finish(call)
    this.state.track(call)
    this.#waiting.add(call)
    if (this.closing) this.#giveUpReplies()
    void serving.then(() => this.#finish(call))
  }

  /** By the app. */
  closed(closing: Closing): void {
    this.#end(closing, 'app')
  }

  /** By the server. */
  close(closing: Closing): void {
    if (this.closing) return
    this.#end(closing, 'server')
    this.app?.close(closing)
  }

  #end(closing: Closing, by: SocketClose['by']): void {
    if (this.closing) return
    this.closing = closing
    this.#closed.resolve({ code: closing.code, reason: closing.reason, by })
    this.#giveUpReplies()
    this.#handshake.end()
  }

  #giveUpReplies(): void {
    for (const call of this.#waiting) call.cutOff({ type: 'error', error: networkError() })
    this.#waiting.clear()
  }

  #finish(call: Call): void {
    const entry = call.request
    this.#waiting.delete(call)
    entry.endedAt ??= now()
    if (entry.declaration) entry.compact()
    call.end()
    this.state.changed()
  }
}

/** A message has its handshake's headers, and a media type that tells text from binary. */
function withContentType(headers: Headers, mediaType: string): Headers {
  const copy = new Headers(headers)
  copy.set('content-type', mediaType)
  copy.delete('content-encoding')
  return copy
}

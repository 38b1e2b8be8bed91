import type { Buffer } from 'node:buffer'
import type { Socket } from 'node:net'
import { bodyTooLarge, UnjudgeableError } from '../../platform/errors.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { readAll } from '../../platform/read-stream.ts'
import { isStream } from '../../platform/type-tag.ts'
import type { BodySource } from '../../request/receive-body.ts'
import type { Reply, ReplyContext } from '../../responses/reply.ts'
import { networkError } from '../../responses/reply.ts'
import type { Core, Turn } from '../../traffic/binding.ts'
import { Peer } from './wire/peer.ts'
import type { AppSide, RelayedRequest, TestSide } from './wire/protocol.ts'
import type { SocketPayload } from './wire/sockets.ts'
import { RelayedSockets } from './wire/sockets.ts'

export interface RelayOptions {
  readonly side?: 'server'
  /** A request to one of these passes unless it is declared, and keeps the tag. */
  readonly isOwnServer?: (url: URL) => boolean
}

/** Another process, as the test's own sees it: its requests go to the server, and their answers back. */
export class RelayedProcess implements TestSide {
  readonly #core: Core
  readonly #options: RelayOptions
  readonly #peer: Peer<AppSide>
  readonly #sockets = new RelayedSockets()
  readonly #turns = new Map<number, Turn>()
  readonly #unanswered = new Map<number, AbortController>()

  constructor(core: Core, socket: Socket, options: RelayOptions) {
    this.#core = core
    this.#options = options
    this.#peer = new Peer({ write: (frame) => void socket.write(frame) }, this)
  }

  receive(chunk: Buffer): void {
    this.#peer.receive(chunk)
  }

  flush(): Promise<void> {
    return this.#peer.ask('flush', {})
  }

  tellOfReset(): void {
    this.#peer.tell('reset', {})
  }

  /** The process has gone, and has given up on all that it asked for. */
  end(): void {
    this.#sockets.end()
    for (const call of this.#turns.keys()) this.release({ call })
    this.#peer.end({ error: networkError(new Error('The process that made the request has gone.')) })
    // Later, so that an upload that broke off is first seen to be no call.
    setImmediate(() => {
      for (const abort of this.#unanswered.values()) abort.abort()
    })
  }

  reserve({ call, patienceMs }: { call: number; patienceMs: number }): void {
    this.#turns.set(call, this.#core.reserveTurn(patienceMs))
  }

  release({ call }: { call: number }): void {
    this.#turns.get(call)?.release()
    this.#turns.delete(call)
  }

  abort({ call }: { call: number }): void {
    this.#unanswered.get(call)?.abort()
  }

  socket(word: SocketPayload): Promise<SocketPayload> {
    return this.#sockets.hear(word)
  }

  fail({ method, url, cause }: { method: string; url: string; cause: string }): void {
    this.#core.fail({ method, url: new URL(url) }, cause)
  }

  async serve(request: RelayedRequest): ReturnType<TestSide['serve']> {
    const { call, method, hint, webSocket, body } = request
    const url = new URL(request.url)
    const headers = new Headers(request.headers as Array<[string, string]>)
    if (this.#isHandedOn(url, headers)) {
      this.release(request)
      discard(body)
      return { passes: true, isTagged: true }
    }
    const isTagged = this.#options.isOwnServer?.(url) ?? false
    const judge = this.#turns.get(call) ?? this.#core
    const abort = new AbortController()
    this.#turns.delete(call)
    this.#unanswered.set(call, abort)
    const answer = await judge.serve({
      method,
      url,
      hint,
      webSocket,
      headers,
      body: this.#bodyOf(request),
      signal: abort.signal,
      side: this.#options.side,
      passesIfUndeclared: isTagged,
      sendOn: (context) => this.#sendOn(context, { call, isTagged }),
    })
    this.#unanswered.delete(call)
    discard(body)
    if (answer.type === 'passthrough') return { passes: true, isTagged }
    if (answer.type === 'error')
      return { error: answer.error ?? networkError(), isCancelled: answer.isCancelled }
    if (answer.accept) this.#sockets.offer(call, answer.accept)
    return isStream(answer.reply.body) ? { ...answer.reply, body: answer.response.body } : answer.reply
  }

  /**
   * Whether the app's server is only handing a request that it got to a worker of its own, as `nuxt dev` does.
   * That goes over a Unix socket, which has no address and so looks like localhost, and it keeps its Host.
   */
  #isHandedOn(url: URL, headers: Headers): boolean {
    const { isOwnServer } = this.#options
    if (!isOwnServer || url.origin !== 'http://localhost' || isOwnServer(url)) return false
    const named = ['http', 'https'].flatMap((scheme) => URL.parse(`${scheme}://${headers.get('host')}`) ?? [])
    return named.some(isOwnServer)
  }

  #bodyOf({ body, isFinite, refusal }: RelayedRequest): BodySource {
    if (refusal !== undefined) return new UnjudgeableError(refusal)
    if (!isFinite || !isStream(body)) return body
    const limit = this.#core.settings.limits.bodyBytes
    return () =>
      readAll(body.getReader(), (size) => {
        if (size > limit) throw bodyTooLarge(limit)
      })
  }

  async #sendOn({ request }: ReplyContext, about: { call: number; isTagged: boolean }): Promise<Reply> {
    // Throws when the body could not be seen, which must not be sent on as an empty one.
    if (request.body.sent.length === 0) request.body.bytes()
    const reply = await this.#peer.ask('sendOn', { ...about, body: request.body.sent })
    if ('status' in reply) return reply
    throw reply.error
  }
}

function discard(body: RelayedRequest['body']): void {
  if (isStream(body) && !body.locked) body.cancel().catch(ignore)
}

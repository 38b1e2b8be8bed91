import type { Bytes } from '../../../platform/bytes.ts'
import { ignore } from '../../../platform/maybe-async.ts'
import { fetchForReal } from '../../../platform/real-network.ts'
import { isStream } from '../../../platform/type-tag.ts'
import { onwardRequest, replyOfFetched } from '../../../responses/real.ts'
import type { Reply, ReplyContext } from '../../../responses/reply.ts'
import type { LocatedResponse } from '../../../responses/to-response.ts'
import { toResponse } from '../../../responses/to-response.ts'
import { watchStream } from '../../../responses/watch-stream.ts'
import type { Answer, IncomingRequest } from '../../../traffic/call.ts'
import type { RecordedRequest } from '../../../traffic/recorded-request.ts'
import { entryOf } from '../entry-of.ts'
import { TAG_HEADER } from '../tag.ts'
import type { Peer } from '../wire/peer.ts'
import type { AppSide, TestSide } from '../wire/protocol.ts'
import { relayedAcceptance } from '../wire/sockets.ts'
import { relayedBody } from './relayed-body.ts'

/** One request, from when the app makes it until it has all of its answer. */
export class RelayedCall {
  readonly incoming: IncomingRequest
  readonly #number: number
  readonly #peer: Peer<TestSide>
  readonly #tag: string
  readonly #cleanups: Array<() => void> = []
  /** Gives the client its own reason for giving up, with no wait for the other process. */
  #cutOff: (reason: unknown) => void = ignore

  constructor(number: number, incoming: IncomingRequest, peer: Peer<TestSide>, tag: string) {
    this.incoming = incoming
    this.#number = number
    this.#peer = peer
    this.#tag = tag
  }

  async answer(): Promise<Answer> {
    const { method, url, headers, hint, webSocket } = this.incoming
    // The hop before a redirect may have had it.
    headers.delete(TAG_HEADER)
    const body = relayedBody(this.incoming.body)
    const request = {
      call: this.#number,
      method,
      url: url.href,
      headers: [...headers],
      hint,
      webSocket,
      ...body.fields,
    }
    const outcome = await this.#unlessAborted(this.#peer.ask('serve', request))
    const entry = entryOf(this.incoming, body.sent())
    body.stop?.()
    if ('status' in outcome) return this.#respond(outcome, entry)
    this.#end()
    if (!('passes' in outcome))
      return { type: 'error', error: outcome.error, isCancelled: outcome.isCancelled }
    if (outcome.isTagged) headers.set(TAG_HEADER, this.#tag)
    return { type: 'passthrough', entry }
  }

  async sendOn({
    body,
    isTagged,
  }: {
    body: string | Bytes
    isTagged: boolean
  }): ReturnType<AppSide['sendOn']> {
    if (isTagged) this.incoming.headers.set(TAG_HEADER, this.#tag)
    const context: ReplyContext = {
      request: entryOf(this.incoming, body),
      onEnd: (cleanup) => this.#cleanups.push(cleanup),
    }
    return this.incoming.sendOn?.(context) ?? replyOfFetched(await fetchForReal(onwardRequest(context)))
  }

  #unlessAborted(asked: ReturnType<TestSide['serve']>): ReturnType<TestSide['serve']> {
    const { signal } = this.incoming
    if (!signal) return asked
    return new Promise((resolve) => {
      this.#cutOff = (error) => {
        resolve({ error })
        // An answer may already be on its way.
        void asked.then(discardBody)
      }
      const onAbort = () => {
        this.#peer.tell('abort', { call: this.#number })
        this.#cutOff(signal.reason ?? new DOMException('This operation was aborted', 'AbortError'))
      }
      if (signal.aborted) return onAbort()
      signal.addEventListener('abort', onAbort)
      this.#cleanups.push(() => signal.removeEventListener('abort', onAbort))
      void asked.then(resolve)
    })
  }

  #respond(received: Reply, entry: RecordedRequest): Answer {
    const reply: Reply = isStream(received.body)
      ? { ...received, body: this.#watch(received.body) }
      : received
    if (!isStream(reply.body)) this.#end()
    if (reply.status === 101) return relayedAcceptance(this.#peer, this.#number, reply, entry)
    let response: LocatedResponse | undefined
    return {
      type: 'response',
      reply,
      entry,
      // Only `fetch` needs one.
      get response() {
        response ??= toResponse(reply)
        return response
      },
    }
  }

  #watch(body: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
    const watched = watchStream(body, { onChunk: ignore, onEnd: () => this.#end() })
    this.#cutOff = (reason) => watched.interrupt(reason)
    return watched.stream
  }

  #end(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup()
  }
}

function discardBody(outcome: object): void {
  if ('body' in outcome && isStream(outcome.body)) outcome.body.cancel().catch(ignore)
}

import type { Bytes } from '../../../platform/bytes.ts'
import type { SocketPart } from '../../../request/request.ts'
import type { HeaderList, Reply } from '../../../responses/reply.ts'
import type { WireBody } from './peer.ts'
import type { SocketPayload } from './sockets.ts'

/** The other process numbers its requests, from the moment that each has a turn. */
interface About {
  readonly call: number
}

export interface RelayedRequest extends About {
  readonly method: string
  readonly url: string
  readonly headers: HeaderList
  readonly body: WireBody
  /** The body is a stream only because it is still being read, as a file is. It keeps the request's turn. */
  readonly isFinite?: boolean
  /** Why the body cannot be seen. */
  readonly refusal?: string
  readonly webSocket?: SocketPart | undefined
  readonly hint?: string | undefined
}

export interface RelayedError {
  readonly error: unknown
  readonly isCancelled?: boolean | undefined
}

/** The request is to go on to the network, with the tag if that leads to one of the app's own servers. */
export interface RelayedPass {
  readonly passes: true
  readonly isTagged: boolean
}

/** What a test's process does for another. */
export interface TestSide {
  reserve(turn: About & { patienceMs: number }): void
  release(turn: About): void
  serve(request: RelayedRequest): Promise<Reply | RelayedPass | RelayedError>
  abort(request: About): void
  socket(word: SocketPayload): Promise<SocketPayload>
  fail(failure: { method: string; url: string; cause: string }): void
}

/** What the other process does for a test's. */
export interface AppSide {
  /** Answered after all that the process has requested so far. */
  flush(nothing: object): Promise<void>
  /** The test's server was reset, so nothing that it answered before may be served again. */
  reset(nothing: object): void
  /** For `withRealResponse()`, since only that process has the client's certificates, proxy and network. */
  sendOn(request: About & { body: string | Bytes; isTagged: boolean }): Promise<Reply | RelayedError>
}

import type { Bytes } from '../platform/bytes.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import type { Reply } from '../responses/reply.ts'
import type { Answer, Call } from './call.ts'
import type { ServerState } from './server-state.ts'

/** A WebSocket's message: text or binary. */
export type Message = string | Bytes

/** How a WebSocket ended. */
export interface SocketClose {
  /** 1005 if the side that closed gave none, and 1006 if the connection broke. */
  readonly code: number
  readonly reason: string
  readonly by: 'app' | 'server'
}

export interface Closing extends Omit<SocketClose, 'by'> {
  /** The server was reset or closed, so what the app does about it belongs to no test. */
  readonly isCutOff?: boolean | undefined
}

/** The app's end of a WebSocket, as a binding hands it over. What it is given reaches the app in order. */
export interface AppEnd {
  send(message: Message): void
  /** Resolves once the app has all that was sent so far. */
  drained(): Promise<unknown>
  /** The code 1006 breaks the connection. */
  close(closing: Closing): void
}

/** The server's end of a WebSocket. */
export interface ServerEnd {
  /** A message that is still being read keeps its place in the order. */
  receive(message: Message | Promise<Bytes>): void
  closed(closing: Closing): void
}

/** What `withMessages()` makes. It brings its own way of answering, so that a bundle without it has none of that. */
export interface SocketReply extends Reply {
  answer(call: Call, state: ServerState): MaybePromise<Answer>
}

export const BROKEN: Closing = { code: 1006, reason: '' }
export const CUT_OFF: Closing = { code: 1001, reason: 'The mock server was reset or closed.', isCutOff: true }
export const PROTOCOL_HEADER = 'sec-websocket-protocol'

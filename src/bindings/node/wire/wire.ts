import type { Duplex } from 'node:stream'
import type { Bytes } from '../../../platform/bytes.ts'
import type { HeaderList } from '../../../responses/reply.ts'
import type { Upload } from './upload.ts'

/** A request as its client wrote it, in either version of HTTP. Names keep their case. */
export interface WireRequest {
  readonly method: string
  readonly url: URL
  readonly headers: HeaderList
  /** HTTP/2's, as they were sent. */
  readonly pseudoHeaders?: HeaderList
  readonly body: Bytes | Upload | null
  /** Complete only once the body has ended. */
  readonly trailers: HeaderList
}

export interface WireResponse {
  readonly status: number
  readonly statusText: string
  readonly headers: HeaderList
  readonly body: string | Bytes | AsyncIterable<Uint8Array> | null
  /** Complete only once the body has ended. */
  readonly trailers?: HeaderList | undefined
  /** The real connection, if the server has agreed to an upgrade or a tunnel. */
  readonly socket?: Duplex
}

/** The way back to the client. */
export interface Wire {
  /** Aborts when the client gives up. */
  readonly signal: AbortSignal
  /** Sends a response of the 1xx class. */
  inform(status: number, headers: HeaderList): void
  /** Rejects if the body fails. */
  respond(response: WireResponse): Promise<void>
  /** Breaks the exchange off, as a server does that drops the connection. */
  drop(): void
  /** Breaks the exchange off with an error for the client to see. */
  fail(error: Error): void
}

/** A request that was judged to go to the real service. */
export interface OnwardRequest extends Omit<WireRequest, 'body'> {
  readonly body: Bytes | AsyncIterable<Uint8Array> | null
  readonly signal: AbortSignal
  readonly inform: Wire['inform']
}

/** Sends a request the way that its client would have: its agent, proxy and TLS options. */
export type SendReal = (request: OnwardRequest) => Promise<WireResponse>

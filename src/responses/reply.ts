import type { Bytes } from '../platform/bytes.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import type { BufferedRequest } from '../request/request.ts'

export type HeaderList = ReadonlyArray<[name: string, value: string]>

/** A response as data. Unlike a browser's `Response`, it can hold `Set-Cookie`. Names are in lower case. */
export interface Reply {
  readonly status: number
  readonly statusText: string
  readonly headers: HeaderList
  readonly body: string | Bytes | ReadableStream<Uint8Array> | null
  /** A real service's are complete only once the body has ended. */
  readonly trailers?: HeaderList | undefined
  /** The real service sent it. */
  readonly isReal?: boolean
}

/** The test wants the client to see this error. */
export interface Fault {
  readonly fault: unknown
}

/** Rejects with the error that the client is to see. */
export type SendOn = (context: ReplyContext) => Promise<Reply>

export interface ReplyContext {
  readonly request: BufferedRequest
  /** Set by a binding that can send the request on the way that its client would have. */
  readonly sendOn?: SendOn | undefined
  /** Runs `cleanup` once the call is over: answered in full, aborted or reset. */
  onEnd(cleanup: () => void): void
}

/** Throws when the test's own code is at fault. */
export type ReplyCreator = (context: ReplyContext) => MaybePromise<Reply | Fault>

export function headerOf(headers: HeaderList, name: string): string | undefined {
  return headers.find(([key]) => key === name)?.[1]
}

export function headerValues(headers: HeaderList, name: string): string[] {
  return headers.filter(([key]) => key === name).map(([, value]) => value)
}

export function withoutHeaders(headers: HeaderList, ...names: string[]): HeaderList {
  return headers.filter(([name]) => !names.includes(name))
}

export function allowsBody(status: number): boolean {
  return status !== 204 && status !== 205 && status !== 304
}

export function networkError(cause?: unknown): TypeError {
  return new TypeError('Failed to fetch', cause === undefined ? undefined : { cause })
}

/** What `withNetworkError()` gives. A binding that can break a connection does so instead, and its client words the error. */
export function connectionFault(): TypeError {
  return Object.assign(networkError(), { code: 'ECONNRESET' })
}

/** By plain data, which survives the way to another process. */
export function isConnectionFault(error: unknown): boolean {
  const { message, code } = Object(error) as { message?: unknown; code?: unknown }
  return message === 'Failed to fetch' && code === 'ECONNRESET'
}

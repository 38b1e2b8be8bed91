import { refuse } from '../platform/arguments.ts'
import { ignore } from '../platform/maybe-async.ts'
import { connectionFault } from './reply.ts'
import type { TimedResponse } from './timed-response.ts'
import { DeferredResponse } from './timed-response.ts'

/**
 * The client sees this error where its transport allows, and a network error elsewhere. The call counts.
 * @example withException(Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' }))
 */
export function withException(error: Error): TimedResponse {
  if (typeof error !== 'object' || error === null) refuse('withException()', 'an error', error)
  return new DeferredResponse(() => ({ fault: error }))
}

/** The client sees a network error, as when a server cannot be reached. The call counts. */
export function withNetworkError(): TimedResponse {
  return new DeferredResponse(() => ({ fault: connectionFault() }))
}

/** No answer comes until the client gives up, or the server is reset or closed. The call counts. */
export function withHang(): TimedResponse {
  return new DeferredResponse(() => new Promise(ignore))
}

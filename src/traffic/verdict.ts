import type { NeedsBody, Problem } from '../expectations/choice.ts'
import type { Declaration } from '../expectations/declaration.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import type { Fault, Reply } from '../responses/reply.ts'
import type { Call } from './call.ts'
import type { RecordedRequest } from './recorded-request.ts'
import type { SocketReply } from './socket.ts'

/** Makes a call's reply. Only the user's own MSW handlers can pass a request on, or decline it. */
export type Respond = (call: Call) => MaybePromise<Reply | SocketReply | Fault | 'passthrough' | 'declined'>

/** A verdict on a request that gets a response. */
export type Served =
  | {
      readonly type: 'taken'
      readonly declaration: Declaration
      readonly respond: Respond
      /** `explore` gives it a fault, and leaves the count for a retry. */
      readonly isUncounted?: boolean
    }
  /** Nothing matches, and one of the user's own MSW handlers claims it. */
  | { readonly type: 'delegated'; readonly respond: Respond }
  /** It came early or too often in a story that is only viewed. */
  | { readonly type: 'forgiven'; readonly problem: Problem; readonly respond: Respond }

/** What judging makes of a request. */
export type Verdict =
  | Served
  /** With `takenBy`, the call counts although it fails. */
  | { readonly type: 'failed'; readonly problem: Problem; readonly takenBy?: Declaration }
  /** With `isUndeclared`, its binding lets it through, and not the option `passthrough`. `isForApp`: to the app's own server. */
  | { readonly type: 'passthrough'; readonly isUndeclared?: boolean; readonly isForApp?: boolean }
  /** Its body will never arrive. */
  | { readonly type: 'aborted' }
  | NeedsBody

/** A request that holds several GraphQL operations, each of which gets a verdict of its own. */
export interface Batch {
  readonly type: 'batch'
  readonly operations: readonly RecordedRequest[]
}

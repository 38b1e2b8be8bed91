import type { Declaration } from '../expectations/declaration.ts'
import type { MaybePromise } from '../platform/maybe-async.ts'
import type { RequestHead } from '../request/request.ts'
import type { Answer, IncomingRequest } from './call.ts'
import type { Settings } from './settings.ts'

declare const bindingType: unique symbol

/** A source of traffic for `server.bindTo()`, such as `nodeProcess()` or `serviceWorker()`. */
export interface Binding {
  readonly [bindingType]: true
}

export type Detach = () => MaybePromise<void>

/** A binding's inside. */
export interface Attachable {
  /** Resolves once interception is live. */
  attach(core: Core): MaybePromise<Detach>
  /** Set when the app runs beside the test, as in a page or another process. */
  readonly app?: AppTraits
}

/** What `explore` must know of an app that runs beside the test. */
export interface AppTraits {
  /** How long the app may take from a response to its next request. */
  readonly quietMs: number
  /** How long a run may make no progress, if its runner's own waits are longer than `limits.waitMs`. */
  readonly patienceMs?: number
  /** Tells `listener` of each error that the app leaves unhandled. Returns its removal. */
  watchErrors?(listener: (error: unknown) => void): () => void
}

export function defineBinding(attachable: Attachable): Binding {
  return attachable as unknown as Binding
}

/** A request that the client has made, and that is still on its way to the binding. */
export interface Turn {
  /** As `Core.serve`, in the place that the turn holds and in the test that made the request. */
  serve(incoming: IncomingRequest): Promise<Answer>
  /** The request will not come after all. Does nothing once it has. */
  release(): void
}

export type UnmetHint = (expectation: Declaration) => string | undefined

/** A server as its bindings see it. */
export interface Core {
  readonly settings: Settings
  /** Already true in the `onReset` listeners that a close runs. */
  readonly isClosed?: boolean
  /** Judges a request. Never rejects. */
  serve(incoming: IncomingRequest): Promise<Answer>
  /** Holds a place in the order. Later requests and `verify()` wait for it, for up to `patienceMs`. */
  reserveTurn(patienceMs: number): Turn
  /** Whether `serve` would let this request through by its head alone. For a page that must know in the same tick. */
  letsPass(request: RequestHead & Pick<IncomingRequest, 'isResource' | 'passesIfUndeclared'>): boolean
  /** Whether an expectation or stub names this URL, and accepts this method. */
  names(request: { method: string; url: URL }): boolean
  /** Records a failure that the binding itself found. `cause` ends the sentence "GET url failed with an error: …". */
  fail(request: Omit<RequestHead, 'headers'>, cause: string): void
  /** `hint` may explain why an expectation was never called. Returns its removal. */
  hintForUnmet(hint: UnmetHint): () => void
  /** Runs `listener` at each reset and at close. Returns its removal. */
  onReset(listener: () => void): () => void
  /**
   * `flush` resolves once every request that the client has made so far is announced or handled.
   * `verify()` waits for it. Returns its removal.
   */
  beforeVerify(flush: () => Promise<unknown>): () => void
}

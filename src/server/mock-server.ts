import type { Count } from '../expectations/count.ts'
import type { Matcher } from '../matchers/matcher.ts'
import type { Binding } from '../traffic/binding.ts'
import type { JournalEntry } from '../traffic/recorded-request.ts'
import type { Expectation } from './expectation.ts'
import type { VerifyOptions } from './verify.ts'

/**
 * Expectations and stubs as a plain function, so that one file serves every runner.
 * @example
 * export const emptyCart: Scenario = (server) => {
 *   server.expect(get('/cart')).andRespond(withSuccess({ items: [] }))
 * }
 */
export type Scenario = (server: MockServer) => void

/** Holds what a test expects, answers the app's requests, and verifies them. Its methods need no `this`. */
export interface MockServer extends AsyncDisposable {
  /**
   * Declares a request that must come once, or once for each of its responses.
   * @example server.expect(get('/users/{id}')).andRespond(({ params }) => withSuccess({ id: params.id }))
   */
  expect<Params = {}>(this: void, matcher: Matcher<Params>): Expectation<Params>
  /**
   * Declares a request that must come `count` times.
   * @example server.expect(times(2), get('/health')).andRespond(withNoContent())
   */
  expect<Params = {}>(this: void, count: Count, matcher: Matcher<Params>): Expectation<Params>
  /** Answers background traffic any number of times, outside order and verification. The latest match wins. */
  stub<Params = {}>(this: void, matcher: Matcher<Params>): Expectation<Params>
  /**
   * Answers up to the count's maximum, and then steps aside for earlier stubs. It is never verified.
   * @example server.stub(once(), get('/flags')).andRespond(withServiceUnavailable())
   */
  stub<Params = {}>(this: void, count: Count, matcher: Matcher<Params>): Expectation<Params>
  /** The expectations declared inside `declare` share one place in the order. */
  inAnyOrder(this: void, declare: () => void): void
  /** A `fetch` that goes to this server alone. It takes relative URLs and patches no global. */
  fetch(this: void, input: string | URL | Request, init?: RequestInit): Promise<Response>
  /** Also serves a binding's traffic. Resolves once interception is live. */
  bindTo(this: void, binding: Binding): Promise<void>
  /**
   * Waits until the requests made so far are judged. Rejects with a `VerificationError` if any failed,
   * even one whose error the app swallowed, or if an expectation is below its minimum.
   */
  verify(this: void, options?: VerifyOptions): Promise<void>
  /** The journal: the judged requests in order. */
  readonly requests: readonly JournalEntry[]
  /** Forgets expectations, stubs, the journal and mocked cookies, and fails requests still held. Bindings stay. */
  reset(this: void): void
  /** Unbinds, and restores what was patched. Safe to call twice. */
  close(this: void): Promise<void>
  /** Verifies, then closes. */
  [Symbol.asyncDispose](): Promise<void>
}

export { createMockServer } from '../server/create-mock-server.ts'
export { mswInstance } from '../bindings/msw-instance/msw-instance.ts'
export type { Binding } from '../traffic/binding.ts'
export type { Expectation } from '../server/expectation.ts'
export type { MockServer, Scenario } from '../server/mock-server.ts'
export type { MockServerOptions } from '../server/options.ts'
export type { NextRequestOptions } from '../server/next-request.ts'
export type { VerifyOptions } from '../server/verify.ts'

export { between, max, min, never, once, times } from '../expectations/count.ts'
export type { Count } from '../expectations/count.ts'
export type { JournalEntry, Outcome, RecordedResponse } from '../traffic/recorded-request.ts'
export type { Order } from '../expectations/sequence.ts'
export type { Contract } from '../traffic/settings.ts'

export type { Limits } from '../request/limits.ts'
export type { Part } from '../formats/multipart.ts'
export type { MockRequest } from '../request/request.ts'

export { body } from '../matchers/body.ts'
export { graphql } from '../matchers/graphql.ts'
export { basicAuth, bearerAuth, cookie, header, headerDoesNotExist } from '../matchers/headers.ts'
export { jsonPath } from '../matchers/json-path.ts'
export { allOf, anyOf, anything, not } from '../matchers/logic.ts'
export type { CustomMatcher, Matcher, RequestMatcher } from '../matchers/matcher.ts'
export { queryParam, queryParamCount, queryParamDoesNotExist } from '../matchers/query.ts'
export {
  del,
  get,
  head,
  matrixParam,
  method,
  options,
  patch,
  pathParam,
  post,
  put,
  requestTo,
} from '../matchers/target.ts'
export { containing, unordered } from '../matchers/values/array-patterns.ts'
export { asserting } from '../matchers/values/asserting.ts'
export { message, webSocket } from '../matchers/web-socket.ts'
export { xpath } from '../matchers/xpath.ts'

export { withEvents } from '../responses/events.ts'
export type { ServerEvent } from '../responses/events.ts'
export { withException, withHang, withNetworkError } from '../responses/faults.ts'
export type { MockResponse } from '../responses/mock-response.ts'
export { withRealResponse } from '../responses/real.ts'
export type { Responder } from '../responses/responder.ts'
export type { CookieAttributes } from '../responses/set-cookie.ts'
export {
  withAccepted,
  withBadRequest,
  withConflict,
  withCreated,
  withForbidden,
  withGatewayTimeout,
  withInternalServerError,
  withNoContent,
  withNotFound,
  withRedirect,
  withServiceUnavailable,
  withStatus,
  withSuccess,
  withTooManyRequests,
  withUnauthorized,
} from '../responses/statuses.ts'
export type { TimedResponse } from '../responses/timed-response.ts'
export { withMessages } from '../sockets/with-messages.ts'
export type { MessagesResponse } from '../sockets/with-messages.ts'
export type { SocketClose } from '../traffic/socket.ts'

export { RequestMismatchError, VerificationError } from '../report/errors.ts'
export type {
  ExpectationSummary,
  Failure,
  FailureKind,
  Report,
  ReportedDifference,
  RequestSummary,
} from '../report/report.ts'

export { explore } from '../explore/explore.ts'
export { ExplorationError } from '../explore/error.ts'
export type { ExploreContext, ExploreResult } from '../explore/exploration.ts'
export type { ExploreOptions } from '../explore/options.ts'

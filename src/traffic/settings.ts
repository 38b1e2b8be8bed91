import type { Declaration } from '../expectations/declaration.ts'
import type { Order } from '../expectations/sequence.ts'
import type { UrlPattern } from '../formats/url/pattern.ts'
import type { Difference } from '../matchers/values/difference.ts'
import type { Limits } from '../request/limits.ts'
import type { MockRequest } from '../request/request.ts'
import type { RecordedResponse } from './recorded-request.ts'

declare const contractType: unique symbol

/** What `createMockServer({ contract })` takes. `loadOpenApi()` makes one. */
export interface Contract {
  readonly [contractType]: true
}

/** A contract's inside. */
export interface ContractChecks {
  requestBreaches(request: MockRequest): readonly Difference[]
  /** `response.bytes()` is undefined when the body broke off or was too large to keep. */
  responseBreaches(request: MockRequest, response: RecordedResponse): readonly Difference[]
}

/** A server's options, checked and completed. */
export interface Settings {
  readonly order: Order
  readonly baseUrl: string | undefined
  readonly base: UrlPattern | undefined
  readonly passthrough: readonly Declaration[]
  readonly limits: Limits
  readonly contract: ContractChecks | undefined
  readonly isAirtight: boolean
  /** For a story that is only viewed: a request that comes early or too often is recorded as such, but answered. */
  isLenient: boolean
}

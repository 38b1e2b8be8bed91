import type { Page } from '@playwright/test'
import type { Core } from '../../traffic/binding.ts'
import type { MockedCookies } from './cookies.ts'
import type { OwnRouteHint } from './own-route-hint.ts'

/** A server, and the part of a context that it holds. */
export interface Holder {
  readonly core: Core
  readonly cookies: MockedCookies
  readonly ownRoutes: OwnRouteHint
  /** Undefined for the whole context. */
  readonly pages: Set<Page> | undefined
  /** That of `baseURL`, or else of the first page that is opened. */
  appOrigin: string | undefined
  /** Set once the test is over. The server then judges only what the pages send as they unload, and calls this. */
  afterUnload?: () => Promise<void>
}

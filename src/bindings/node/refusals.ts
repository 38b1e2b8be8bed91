import { messageOf } from '../../platform/errors.ts'
import { ignore } from '../../platform/maybe-async.ts'
import { DEFAULT_LIMITS } from '../../request/limits.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import type { Settings } from '../../traffic/settings.ts'

const NO_SETTINGS = { limits: DEFAULT_LIMITS, isAirtight: false } as Settings

/** Answers the requests that belong to no test, and so keeps no order and no record. */
export function coreOutsideTests(serve: Core['serve'], settings = NO_SETTINGS): Core {
  return {
    settings,
    serve,
    reserveTurn: () => ({ serve, release: ignore }),
    letsPass: () => false,
    names: () => false,
    fail: ignore,
    onReset: () => ignore,
    beforeVerify: () => ignore,
    hintForUnmet: () => ignore,
  }
}

/** The error has no code, so that no client's retry logic takes it for a passing fault. */
export function refusal({ method, url }: IncomingRequest, why: string): Answer {
  const error = new TypeError(`Failed to fetch: ${method} ${url.origin}${url.pathname} was refused. ${why}`)
  return { type: 'error', error, isCancelled: true }
}

export const LEFT_BEHIND = /* @__PURE__ */ coreOutsideTests(async (incoming) =>
  refusal(incoming, 'A test left it behind, and that test’s mock server was closed.'),
)

/** Gives `running` the requests that it has declared, and refuses the rest without failing its test. */
export function onlyIfNamed(running: Core): Core {
  return coreOutsideTests(
    (incoming) => (running.names(incoming) ? running : LEFT_BEHIND).serve(incoming),
    running.settings,
  )
}

/** For a request that cannot be answered: fails the test unless it is to pass. Returns the message of its client's error. */
export function stopUnlessPassing(
  core: Core,
  { method, url }: { method: string; url: URL },
  cause: string,
): string | undefined {
  if (core.letsPass({ method, url, headers: new Headers() })) return undefined
  if (!core.isClosed) core.fail({ method, url }, cause)
  return `${method} ${url.origin}${url.pathname} was stopped: ${cause}.`
}

/** Whether a request failed because its test was over, or its server was reset. */
export function isCutOff(error: unknown): boolean {
  return /^Failed to fetch: (the mock server|.* A test left it behind)/.test(messageOf(error))
}

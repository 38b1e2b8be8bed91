import type { Declaration } from '../expectations/declaration.ts'
import { requireDuration, requireOptions } from '../platform/arguments.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { verificationError } from './verify.ts'
import { waitUntil } from './wait-until.ts'

/** The options of `expectation.nextRequest()`. */
export interface NextRequestOptions {
  /** How many real milliseconds to wait. `limits.waitMs` by default. */
  timeout?: number
}

export async function nextRequest(
  state: ServerState,
  declaration: Declaration,
  options: NextRequestOptions,
  site: CallSite,
): Promise<RecordedRequest> {
  requireOptions('nextRequest()', options, ['timeout'])
  const { timeout = state.settings.limits.waitMs } = options
  if (timeout !== Infinity) requireDuration("nextRequest()'s timeout", timeout)
  const isLost = () => declaration.forgottenCalls > declaration.handedOut.count
  let next: RecordedRequest | undefined
  await waitUntil(state, timeout, () => {
    if (isLost()) return true
    next = handOut(state, declaration)
    return next !== undefined || state.cancellation !== undefined
  })
  if (next) return next
  if (!isLost()) throw await verificationError(state, site, declaration)
  throw new Error(
    'nextRequest() cannot give the next request, because the journal has dropped it. Raise limits.journalRequests or limits.journalBytes.',
  )
}

/** Marks it as given in the same step that finds it, so that two waiting calls never get the same one. */
function handOut(state: ServerState, declaration: Declaration): RecordedRequest | undefined {
  const { journal, calls } = state
  const { count, lastNumber } = declaration.handedOut
  const entry = journal.latest(journal.total - lastNumber).find((each) => each.declaration === declaration)
  const isUploading = entry?.hasArrived === false && [...calls].some(({ request }) => request === entry)
  if (!entry || isUploading) return undefined
  declaration.handedOut = { count: count + 1, lastNumber: entry.number }
  return entry
}

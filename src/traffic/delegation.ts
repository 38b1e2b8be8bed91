import { failed } from '../expectations/choice.ts'
import { messageOf } from '../platform/errors.ts'
import type { Steps } from '../platform/maybe-async.ts'
import { settlesWithin } from '../platform/real-timer.ts'
import { toReplyCreator } from '../responses/responder.ts'
import type { Call } from './call.ts'
import type { ServerState } from './server-state.ts'
import type { Respond, Verdict } from './verdict.ts'

/** Asks the user's own MSW handlers about a request that nothing matches. Undefined when none claims it. */
export function* claimByDelegate(
  { request, incoming }: Call,
  state: ServerState,
): Steps<Verdict | undefined> {
  if (!incoming.delegate) return undefined
  if (!request.hasArrived) return { type: 'needs-body' }
  const { waitMs } = state.settings.limits
  try {
    const claimed = incoming.delegate.claims(request.toRequest())
    const isInTime = yield settlesWithin(claimed, waitMs)
    if (isInTime) return (yield claimed) ? { type: 'delegated', respond: responseOfDelegate } : undefined
    const cause = `your MSW handlers did not say within ${waitMs} ms whether they match. Raise limits.waitMs if they need longer`
    return failed({ kind: 'error', cause })
  } catch (error) {
    return failed({ kind: 'error', cause: messageOf(error) })
  }
}

export const responseOfDelegate: Respond = async (call) => {
  const response = await call.incoming.delegate!.answer(call.request.toRequest())
  if (response === undefined) return 'declined'
  return response === 'passthrough' ? response : toReplyCreator(() => response)(call)
}

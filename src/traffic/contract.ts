import type { Difference } from '../matchers/values/difference.ts'
import { messageOf } from '../platform/errors.ts'
import type { RecordedRequest } from './recorded-request.ts'
import type { ServerState } from './server-state.ts'
import type { ContractChecks } from './settings.ts'

/** Records what `check` finds against the server's contract, if it has one. */
export function holdToContract(
  state: ServerState,
  entry: RecordedRequest,
  culprit: 'the request' | 'its mocked response',
  check: (contract: ContractChecks) => readonly Difference[],
): void {
  const { contract } = state.settings
  if (!contract || entry.webSocket) return
  const { declaration } = entry
  try {
    const differences = check(contract)
    if (differences.length > 0)
      state.fail(entry, { kind: 'contract', declaration, cause: culprit, differences })
  } catch (error) {
    state.fail(entry, { kind: 'error', declaration, cause: messageOf(error) })
  }
}

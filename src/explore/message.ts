import { messageOf } from '../platform/errors.ts'
import type { Departure } from './guide.ts'
import type { Sighting } from './held-responses.ts'
import type { Namer } from './names.ts'
import { namerFor } from './names.ts'
import type { Run, RunFailure } from './run.ts'

const LISTED = 30

export interface FailedCase {
  readonly run: Run
  readonly failure: RunFailure
  readonly number: number
  readonly replay: string
  readonly patienceMs: number
  /** The call that got a fault, and that fault's place in the list. */
  readonly fault: { readonly call: Sighting; readonly index: number } | undefined
  readonly failedRequests: Error | undefined
}

/** The order or the fault, then the test's own error, then how to replay. */
export function describeCase(failed: FailedCase): string {
  const { run, failure, replay, failedRequests } = failed
  const name = namerFor([...run.sightings, ...('departure' in failure ? failure.departure.missing : [])])
  const ownError = 'error' in failure ? failure.error : undefined
  const isReported = Object(ownError) === ownError && 'report' in (ownError as object)
  const isReplayable = ['threw', 'unhandled-rejection', 'did-not-end'].includes(failure.type)
  const parts = [
    [
      `${headline(failed, name)} (run ${failed.number})${run.steps.length > 0 ? ':' : '.'}`,
      ...arrivals(failed, name),
    ].join('\n'),
    ...details(failed, name),
    !isReported && failedRequests?.message,
    isReplayable && `To run only this case, pass { replay: '${replay}' }.`,
  ]
  return parts.filter(Boolean).join('\n\n')
}

function headline({ run, failure, fault }: FailedCase, name: Namer): string {
  const hasOrder = run.steps.length > 0
  const when = hasOrder ? 'when responses arrive in this order' : 'before any response arrives'
  if (failure.type === 'not-repeatable')
    return `The test is not repeatable: it made other requests ${hasOrder ? 'after the same responses in the same order' : 'from the start'}`
  if (failure.type === 'replay-misfit') return 'The option replay does not fit this test'
  if (failure.type === 'server-reset') return 'The server was reset or closed while explore() ran the test'
  const verb = failure.type === 'did-not-end' ? 'does not end' : 'fails'
  if (!fault) return `The test ${verb} ${when}`
  const status = run.responses.faulted?.status
  const what = status === undefined ? 'gets no response' : `gets a ${status}`
  return `The test ${verb} when ${name(fault.call)} ${what}, from faults[${fault.index}]`
}

function arrivals({ run, fault }: FailedCase, name: Namer): string[] {
  let latest = -1
  const lines = run.responses.arrivals.map((call, index) => {
    const marks = [call.id === fault?.call.id && 'the fault', call.position < latest && 'overtaken']
    latest = Math.max(latest, call.position)
    return [`  ${index + 1}. ${name(call)}`, ...marks.filter(Boolean)].join('    ')
  })
  return cut(lines)
}

function details({ run, failure, patienceMs }: FailedCase, name: Namer): Array<string | false> {
  const held = run.responses.held.map(
    (call) =>
      `  ${name(call)}${call.isReady ? '' : '    by the test itself, with delay(), after() or withHang()'}`,
  )
  const stillHeld = held.length > 0 && ['Still held:', ...cut(held)].join('\n')
  switch (failure.type) {
    case 'threw':
      return [stillHeld, messageOf(failure.error).trimEnd()]
    case 'unhandled-rejection':
      return [stillHeld, `Nothing handled this error: ${messageOf(failure.error)}`]
    case 'did-not-end':
      return [
        stillHeld || 'No response is held.',
        `The app made no new request for ${patienceMs} ms. If the test needs longer, raise limits.waitMs.`,
      ]
    case 'not-repeatable':
      return [
        departureLines(failure.departure, name),
        'Make the app and its state anew in each run, and keep times and random values out of its URLs.',
      ]
    case 'replay-misfit':
      return [
        stillHeld,
        'The case needs a call that the app did not make. Run without replay to find it again.',
      ]
    case 'server-reset':
      return ['explore() starts each run afresh by itself. Take reset() and close() out of the test.']
  }
}

function departureLines({ missing, added }: Departure, name: Namer): string {
  const before = missing.map((call) => `  only before: ${name(call)}`)
  const now = added.map((call) => `  only now:    ${name(call)}`)
  return [...cut(before), ...cut(now)].join('\n')
}

function cut(lines: string[]): string[] {
  return lines.length > LISTED ? [...lines.slice(0, LISTED), `  and ${lines.length - LISTED} more`] : lines
}

import { nameOfRequest } from './names.ts'
import { renderDetails, renderFailure, renderHints } from './render-failure.ts'
import { renderLists } from './render-lists.ts'
import type { Failure, Report } from './report.ts'

export { renderFailure }

export const DETAILED_PROBLEMS = 8

/** The failures that one mistake caused. */
interface Problem {
  readonly first: Failure
  times: number
  /** How many requests came out of order only because these failed. */
  heldUp: number
}

/** The text of a report. It depends on nothing but its argument. */
export function renderReport(report: Report): string {
  const problems = problemsOf(report.failures.filter(({ kind }) => kind !== 'unmet'))
  const texts = problems.slice(0, DETAILED_PROBLEMS).map(renderProblem)
  const untold = problems.slice(DETAILED_PROBLEMS).reduce((sum, { times, heldUp }) => sum + times + heldUp, 0)
  const awaited = report.failures.find(({ isAwaited }) => isAwaited)
  if (awaited) texts.unshift(renderFailure(awaited))
  if (untold === 1) texts.push('1 more request failed. It is in error.report.')
  if (untold > 1) texts.push(`${untold} more requests failed. They are all in error.report.`)
  // An unmet expectation that a failed request accounts for is the same mistake, already told.
  const unmet = report.failures.filter(
    ({ kind, pairedRequest, isAwaited }) => kind === 'unmet' && !isAwaited && pairedRequest === undefined,
  )
  if (unmet.length > 0) texts.push(unmet.length === 1 ? renderFailure(unmet[0]!) : renderManyUnmet(unmet))
  return [
    ...texts.map((text, index) => (index === 0 ? text : `Problem ${index + 1}: ${text}`)),
    ...renderLists(report),
  ].join('\n\n')
}

function problemsOf(failures: readonly Failure[]): Problem[] {
  const problems = new Map<string, Problem>()
  const byHeadline = new Map<string, Problem>()
  const byRequest = new Map<number | undefined, Problem>()
  for (const failure of failures) {
    const { kind, request, expectation, suggestion, moment, differences, hints } = failure
    const cause =
      moment?.awaited && moment.awaited.number < request!.number && byRequest.get(moment.awaited.number)
    if (cause) {
      cause.heldUp++
      continue
    }
    const headline = JSON.stringify([kind, nameOfRequest(request!), failure.cause])
    const key = keyOf(failure)
    // Past the failures that are explained in full, there is only the headline to go by.
    const isBare =
      !suggestion && differences.length + hints.length === 0 && (!expectation || kind === 'contract')
    const problem = problems.get(key) ??
      (isBare ? byHeadline.get(headline) : undefined) ?? { first: failure, times: 0, heldUp: 0 }
    if (problem.times++ === 0) problems.set(key, problem)
    byHeadline.set(headline, problem)
    byRequest.set(request!.number, problem)
  }
  return [...problems.values()]
}

/** The same for a failure and its repeat, even if a retry has a counter or a time in its query. */
function keyOf({ kind, request, cause, expectation, waitingFor, differences, suggestion }: Failure): string {
  const name = nameOfRequest(expectation ? { ...request!, url: request!.url.split('?')[0]! } : request!)
  const declared = differences.length > 0 ? expectation?.title : [expectation?.number, expectation?.isStub]
  return JSON.stringify([
    kind,
    name,
    cause,
    declared,
    waitingFor?.number,
    differences,
    !expectation && suggestion,
  ])
}

function renderProblem({ first, times, heldUp }: Problem): string {
  const text =
    times > 1 ? renderFailure(first).replace(/$/m, ` This happened ${times} times.`) : renderFailure(first)
  if (heldUp === 0) return text
  return `${text}\n\nBecause of this, ${heldUp} later ${heldUp === 1 ? 'request' : 'requests'} came out of order.`
}

function renderManyUnmet(unmet: readonly Failure[]): string {
  const details = unmet.slice(0, DETAILED_PROBLEMS).map(renderDetails)
  if (unmet.length > details.length) details.push(`… and ${unmet.length - details.length} more`)
  const hints = renderHints([...new Set(unmet.flatMap((failure) => failure.hints))])
  return [`${unmet.length} expectations are unmet.`, details.join('\n'), hints].filter(Boolean).join('\n\n')
}

import { callsOf, nameOf, renderLists } from './render-lists.ts'
import type { ExpectationSummary, Failure, Report } from './report.ts'

const DETAILED_PROBLEMS = 8

/** The text of a report. It depends on nothing but its argument. */
export function renderReport(report: Report): string {
  const repeats = new Map<string, number>()
  let undetailed = 0
  for (const failure of report.failures.filter(({ kind }) => kind !== 'unmet')) {
    const text = renderFailure(failure)
    if (repeats.has(text) || repeats.size < DETAILED_PROBLEMS) repeats.set(text, (repeats.get(text) ?? 0) + 1)
    else undetailed++
  }
  // An unmet expectation that a failed request accounts for is the same mistake, already told.
  const unmet = report.failures.filter(
    ({ kind, pairedRequest }) => kind === 'unmet' && pairedRequest === undefined,
  )
  const problems = [...repeats].map(([text, count]) =>
    count > 1 ? text.replace(/$/m, ` This happened ${count} times.`) : text,
  )
  if (undetailed > 0) problems.push(`${undetailed} more requests failed. They are all in error.report.`)
  if (unmet.length > 0) problems.push(unmet.length === 1 ? renderFailure(unmet[0]!) : renderManyUnmet(unmet))
  return [
    ...problems.map((text, index) => (index === 0 ? text : `Problem ${index + 1}: ${text}`)),
    ...renderLists(report),
  ].join('\n\n')
}

export function renderFailure(failure: Failure): string {
  const { hints, suggestion } = failure
  const advice = suggestion && `To expect it:\n${suggestion.replace(/^/gm, '  ')}`
  return [headline(failure), renderDetails(failure), renderHints(hints), advice].filter(Boolean).join('\n\n')
}

function renderManyUnmet(unmet: readonly Failure[]): string {
  const details = unmet.slice(0, DETAILED_PROBLEMS).map(renderDetails)
  if (unmet.length > details.length) details.push(`… and ${unmet.length - details.length} more`)
  const hints = renderHints(unmet.flatMap((failure) => failure.hints))
  return [`${unmet.length} expectations are unmet.`, details.join('\n'), hints].filter(Boolean).join('\n\n')
}

function renderHints(hints: readonly string[]): string {
  return hints.map((hint) => `Hint: ${hint}`).join('\n')
}

function renderDetails({
  kind,
  expectation,
  waitingFor,
  differences,
  moreDifferences,
  matched,
}: Failure): string {
  const role =
    kind === 'unexpected'
      ? expectation?.isStub
        ? 'Closest stub'
        : 'Closest'
      : expectation?.isStub
        ? 'Stub'
        : 'Expectation'
  return [
    ...(expectation ? renderDeclaration(role, expectation) : []),
    ...(kind === 'unmet' && expectation?.checks.length ? [`  with ${listOf(expectation.checks)}`] : []),
    ...differences.flatMap(({ subject, path, expected, received }) => [
      `  ${path === undefined ? subject : `${subject} ${path}`}`,
      `    expected  ${expected}`,
      `    received  ${received}`,
    ]),
    ...(moreDifferences > 0 ? [`  … and ${moreDifferences} more differences`] : []),
    ...(matched.length > 0 ? [`  ${listOf(matched)} matched`] : []),
    ...(waitingFor ? renderDeclaration('Waiting for', waitingFor) : []),
  ].join('\n')
}

function headline({ kind, request, expectation, cause = '' }: Failure): string {
  if (kind === 'unmet')
    return `${expectation!.title} is unmet: it was ${expectation!.calls === 0 ? 'never requested' : 'requested too few times'}.`
  const endings = {
    unexpected: 'matched no expectation.',
    'out-of-order': 'came out of order.',
    exhausted: 'was requested too often: its expectation is exhausted.',
    forbidden: 'is forbidden: it was expected never.',
    error: `failed with an error: ${cause.replace(/\.$/, '')}.`,
    contract: `broke the contract in ${cause}.`,
  }
  return `${request!.method} ${request!.url} ${endings[kind]}`
}

/** A line that starts with "at", or ends in a position, would be taken for a stack frame by test runners. */
function renderDeclaration(role: string, declaration: ExpectationSummary): string[] {
  return [
    `${role}: ${nameOf(declaration)} (called ${callsOf(declaration)})`,
    ...(declaration.location ? [`  declared at ${declaration.location}.`] : []),
  ]
}

function listOf(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`
}

import { nameOf, nameOfRequest } from './names.ts'
import { callsOf } from './render-lists.ts'
import type { ExpectationSummary, Failure, Moment, TakenRequest } from './report.ts'

/** The rest are in the report's data. */
const SHOWN_DIFFERENCES = 20

const TAKERS = {
  passthrough: 'passthrough',
  app: "the app's own server",
  stub: 'a stub',
  expectation: 'another expectation',
  handler: 'one of your MSW handlers',
}

export function renderFailure(failure: Failure): string {
  const { hints, suggestion } = failure
  const advice = suggestion && `To expect it:\n${suggestion.replace(/^/gm, '  ')}`
  return [headline(failure), renderDetails(failure), renderHints(hints), advice].filter(Boolean).join('\n\n')
}

export function renderHints(hints: readonly string[]): string {
  return hints.map((hint) => `Hint: ${hint}`).join('\n')
}

export function renderDetails(failure: Failure): string {
  const { kind, request, expectation, waitingFor, moment, takenElsewhere, differences, matched } = failure
  const shown = differences.slice(0, SHOWN_DIFFERENCES)
  const more = differences.length - shown.length + failure.moreDifferences
  return [
    ...(expectation ? renderDeclaration(roleOf(kind, expectation), expectation, moment?.calls) : []),
    ...(kind === 'unmet' && expectation?.checks.length ? [`  with ${listOf(expectation.checks)}`] : []),
    ...(takenElsewhere ? [renderTakenRequest(takenElsewhere)] : []),
    ...shown.flatMap(({ subject, path, expected, received }) => [
      `  ${path === undefined ? subject : `${subject} ${path}`}`,
      `    expected  ${expected}`,
      `    received  ${received}`,
    ]),
    ...(more > 0 ? [`  … and ${more} more ${more === 1 ? 'difference' : 'differences'}`] : []),
    ...(matched.length > 0 ? [`  ${listOf(matched)} matched`] : []),
    ...(takenElsewhere?.declaration ? renderDeclaration('Taken by', takenElsewhere.declaration) : []),
    ...(waitingFor ? renderDeclaration('Waiting for', waitingFor, moment?.waitingForCalls) : []),
    ...(moment?.awaited ? [renderSequence(request!.number, moment.awaited)] : []),
  ].join('\n')
}

function roleOf(kind: Failure['kind'], { isStub }: ExpectationSummary): string {
  if (kind === 'unexpected') return isStub ? 'Closest stub' : 'Closest'
  return isStub ? 'Stub' : 'Expectation'
}

function headline(failure: Failure): string {
  const { kind, request, expectation, cause = '' } = failure
  if (failure.isAwaited)
    return `nextRequest() waited, but ${expectation!.title} got no ${expectation!.calls > 0 ? 'further ' : ''}request.`
  if (kind === 'unmet') return `${expectation!.title} is unmet: ${whyUnmet(failure)}.`
  const endings = {
    unexpected: 'matched no expectation.',
    'out-of-order': 'came out of order.',
    exhausted: 'was requested too often: its expectation is exhausted.',
    forbidden: 'is forbidden: it was expected never.',
    error: `failed with an error: ${cause.replace(/\.$/, '')}.`,
    contract: `broke the contract in ${cause}.`,
  }
  return `${nameOfRequest(request!)} ${endings[kind]}`
}

function whyUnmet({ expectation, takenElsewhere, differences }: Failure): string {
  if (takenElsewhere)
    return `${TAKERS[takenElsewhere.by]} took ${differences.length === 0 ? 'its' : 'a similar'} request`
  return expectation!.calls === 0 ? 'it was never requested' : 'it was requested too few times'
}

function renderTakenRequest({ request, by }: TakenRequest): string {
  const number = request.number === undefined ? '' : `request ${request.number}, `
  return `Closest request: ${nameOfRequest(request)} (${number}taken by ${TAKERS[by]})`
}

function renderSequence(number: number, awaited: NonNullable<Moment['awaited']>): string {
  const name = nameOfRequest(awaited)
  if (awaited.number > number)
    return `This was request ${number}. ${name} came later, as request ${awaited.number}.`
  return `This was request ${number}. ${name} came before it, as request ${awaited.number}, but failed.`
}

/** A line that starts with "at", or ends in a position, would be taken for a stack frame by test runners. */
function renderDeclaration(
  role: string,
  declaration: ExpectationSummary,
  calls = declaration.calls,
): string[] {
  const when = calls === declaration.calls ? '' : ' at the time'
  return [
    `${role}: ${nameOf(declaration)} (called ${callsOf({ ...declaration, calls })}${when})`,
    ...(declaration.location ? [`  declared at ${declaration.location}.`] : []),
  ]
}

function listOf(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`
}

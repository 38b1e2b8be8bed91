import { asHttpUrl } from '../formats/url/socket-url.ts'
import { wasTaken } from '../traffic/recorded-request.ts'
import { cellsOfRequest, nameOf } from './names.ts'
import type { ExpectationSummary, Report, RequestSummary } from './report.ts'

export const LONGEST_LIST = 24
const WIDEST_COLUMN = 48

/** For a row of an excerpt, its position in the whole list. */
export const positionsInWhole = new WeakMap<object, number>()

/** Such as `1 of 2`, `0 of at least 1` or `3 of 1 to 5`. */
export function callsOf({ calls, min, max, isStub }: ExpectationSummary): string {
  if (isStub) return calls === 1 ? '1 time' : `${calls} times`
  if (min === max) return `${calls} of ${min}`
  return max === null ? `${calls} of at least ${min}` : `${calls} of ${min} to ${max}`
}

/** The lists, with no row left out. */
export function renderJournal(report: Report): string {
  return renderLists(report, Infinity).join('\n\n')
}

export function renderLists(report: Report, longest = LONGEST_LIST): string[] {
  const { failures, expectations, stubs, requests } = report
  const concerned = failures
    .slice(0, LONGEST_LIST / 2)
    .flatMap((failure) => [failure.expectation, failure.waitingFor, failure.takenElsewhere?.declaration])
  const isConcerned = (declaration: ExpectationSummary) =>
    concerned.some((other) => other?.number === declaration.number && other.isStub === declaration.isStub)
  const origins = new Set(requests.map(({ url }) => originOf(asHttpUrl(url))))
  const requestRow = (request: RequestSummary) => {
    const url = origins.size > 1 ? request.url : request.url.slice(originOf(request.url).length)
    return [...cellsOfRequest({ ...request, url }), resultOf(request)]
  }
  const expectationList = table(longest, {
    heading: `Expectations (${report.order})`,
    items: expectations,
    matters: (declaration) => isConcerned(declaration) || declaration.calls < declaration.min,
    cellsOf: (declaration) => [
      declaration.calls < declaration.min ? 'unmet' : 'met',
      nameOf(declaration),
      callsOf(declaration),
    ],
  })
  const stubList = table(longest, {
    heading: 'Stubs',
    items: stubs,
    matters: isConcerned,
    cellsOf: (declaration) => [nameOf(declaration), callsOf(declaration)],
  })
  const requestList = table(longest, {
    heading: 'Requests',
    items: requests,
    dropped: (requests[0]?.number ?? 1) - 1,
    matters: ({ outcome }) => !wasTaken(outcome),
    cellsOf: requestRow,
  })
  return stubs.length > 0 ? [expectationList, stubList, requestList] : [expectationList, requestList]
}

function originOf(url: string): string {
  return /^\w+:\/\/[^/]*/.exec(url)?.[0] ?? ''
}

export function resultOf({
  outcome,
  status,
  isInFlight,
  webSocket,
}: Omit<RequestSummary, 'method' | 'url'>): string {
  const withoutStatus = webSocket === 'message' ? 'taken' : 'no response'
  const answer = status ?? (isInFlight ? 'in flight' : withoutStatus)
  if (outcome === 'matched') return `${answer}`
  return outcome === 'stubbed' || outcome === 'delegated' ? `${answer} (${outcome})` : outcome
}

interface List<Item> {
  readonly heading: string
  readonly items: readonly Item[]
  /** How many came before `items`, and are no longer kept. */
  readonly dropped?: number
  matters(this: void, item: Item): boolean
  cellsOf(this: void, item: Item): string[]
}

/** A long list keeps its ends, and the rows that matter with the row before each. */
function table<Item extends { number: number }>(
  longest: number,
  { heading, items, dropped = 0, matters, cellsOf }: List<Item>,
): string {
  if (items.length === 0) return `${heading}\n  none`
  const kept = new Set([0, 1, items.length - 2, items.length - 1])
  for (const [index, item] of items.entries()) {
    if (items.length <= longest || (kept.size < longest && matters(item))) kept.add(index - 1).add(index)
  }
  const shown = [...items.keys()].filter((position) => kept.has(position))
  const rows = shown.map((position) => cellsOf(items[position]!))
  const widths = rows[0]!.map((_, column) =>
    Math.min(Math.max(...rows.map((row) => row[column]!.length)), WIDEST_COLUMN),
  )
  const numberWidth = String(items.at(-1)!.number).length
  const inWhole = (position: number) => positionsInWhole.get(items[position]!) ?? position
  const lines = shown.flatMap((position, index) => {
    // By position, since a declaration that was removed leaves a gap in the numbers.
    const skipped = index === 0 ? dropped : inWhole(position) - inWhole(shown[index - 1]!) - 1
    const { number } = items[position]!
    const cells = rows[index]!.map((cell, column) => cell.padEnd(widths[column]!))
    return [
      ...(skipped > 0 ? [`  … ${skipped} more`] : []),
      `  ${String(number).padStart(numberWidth)}. ${cells.join('  ').trimEnd()}`,
    ]
  })
  return [heading, ...lines].join('\n')
}

import type { Declaration } from '../expectations/declaration.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { RequestMismatchError, startStackAt } from './errors.ts'
import { Explainer, THOROUGH_SEARCHES } from './explain.ts'
import { LONGEST_LIST, positionsInWhole } from './render-lists.ts'
import type { ExpectationSummary, Report } from './report.ts'
import { withSourceLines } from './source-lines.ts'
import { summarizeDeclaration, summarizeEntry } from './summaries.ts'

/** How many rows of a long list the message shows at either end. */
const END_ROWS = 2

/**
 * The error for one failed request. Thousands may fail among thousands of expectations, so its message
 * is written from excerpts of the long lists, and its report fills those in when they are first read.
 */
export async function requestError(state: ServerState, record: FailureRecord): Promise<RequestMismatchError> {
  const { declarations, journal } = state
  const { order, expectations, stubs } = declarations
  const searches = journal.failures.length <= THOROUGH_SEARCHES ? 1 : 0
  const explainer = new Explainer(declarations, [], { searches })
  const failure = explainer.explain(record)
  const concerned = [explainer.culprit, record.waitingFor].filter((each) => each !== undefined)
  const latest = journal.latest(journal.total > LONGEST_LIST ? 2 * END_ROWS : LONGEST_LIST)
  const report: Report = {
    failures: [failure],
    order,
    expectations: excerptOf(
      expectations,
      concerned.filter(({ isStub }) => !isStub),
    ),
    stubs: excerptOf(
      stubs,
      concerned.filter(({ isStub }) => isStub),
    ),
    requests: latest.map(summarizeEntry),
  }
  const fillIns = fillInsFor(state)
  const error = new RequestMismatchError(await withSourceLines(report))
  for (const [name, read] of fillIns) defineOnFirstRead(report, name, read)
  return startStackAt(error, explainer.culprit?.site)
}

function excerptOf(list: readonly Declaration[], concerned: readonly Declaration[]): ExpectationSummary[] {
  if (list.length <= LONGEST_LIST) return list.map(summarizeDeclaration)
  const rows = new Set([...list.slice(0, END_ROWS), ...concerned, ...list.slice(-END_ROWS)])
  return [...rows]
    .toSorted((a, b) => a.number - b.number)
    .map((declaration) => {
      const summary = summarizeDeclaration(declaration)
      positionsInWhole.set(summary, positionOf(declaration, list))
      return summary
    })
}

/** Numbers start at 1 and rise, and only a removal leaves a gap. */
function positionOf({ number }: Declaration, list: readonly Declaration[]): number {
  let position = Math.min(number, list.length) - 1
  while (position > 0 && list[position]!.number > number) position--
  return position
}

/** For each long list, a function that gives it whole, as it is at this moment. */
function fillInsFor({ declarations, journal }: ServerState): Map<keyof Report, () => unknown> {
  const { total } = journal
  const fillIns = new Map<keyof Report, () => unknown>()
  for (const name of ['expectations', 'stubs'] as const) {
    // The list only grows: a removal puts another in its place.
    const list = declarations[name]
    const { length } = list
    if (length <= LONGEST_LIST) continue
    fillIns.set(name, () => {
      const since = new Map<Declaration | undefined, number>()
      for (const { declaration } of journal.latest(journal.total - total))
        since.set(declaration, (since.get(declaration) ?? 0) + 1)
      return list
        .slice(0, length)
        .map((each) => ({ ...summarizeDeclaration(each), calls: each.calls - (since.get(each) ?? 0) }))
    })
  }
  if (total > LONGEST_LIST)
    fillIns.set('requests', () => journal.entries.filter(({ number }) => number <= total).map(summarizeEntry))
  return fillIns
}

function defineOnFirstRead(report: Report, name: keyof Report, read: () => unknown): void {
  let list: unknown
  const get = () => {
    list ??= read()
    return list
  }
  Object.defineProperty(report, name, { get, enumerable: true })
}

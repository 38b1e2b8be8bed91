import { escapeControls } from '../report/printable.ts'
import { wasTaken } from '../traffic/recorded-request.ts'
import type { JournalEntry } from '../traffic/recorded-request.ts'
import type { Operation } from './document/operations.ts'
import { statusKeyOf } from './document/operations.ts'
import type { Router } from './router.ts'

/** Which of an API's operations and statuses some requests exercised. */
export interface Coverage {
  readonly operations: readonly OperationCoverage[]
  /** How many declared statuses were exercised. */
  readonly covered: number
  /** How many statuses are declared, over all operations. */
  readonly total: number
  /** The same as text, with a row for each status. */
  readonly table: string
}

/** One operation in a `Coverage`. */
export interface OperationCoverage {
  /** Its operationId, or else its method and path. */
  readonly operationId: string
  readonly method: string
  readonly path: string
  /** Also counts calls that got no response, or an undeclared one. */
  readonly calls: number
  /** Each is `200`, `2XX` or `default`, as declared. */
  readonly statuses: ReadonlyArray<{ readonly status: string; readonly calls: number }>
}

/** What `coverage()` needs of a request, so that journals can be saved as JSON and joined. */
export type CoveredRequest = Pick<JournalEntry, 'method'> &
  Partial<Pick<JournalEntry, 'status' | 'outcome'>> & { readonly url: URL | string }

export function coverageOf(
  operations: readonly Operation[],
  router: Router,
  requests: Iterable<CoveredRequest>,
): Coverage {
  // Saved as JSON, a request has no headers to speak of.
  const answered = ([...requests] as Array<CoveredRequest & { headers?: Headers }>).filter(
    ({ outcome = 'matched' }) => wasTaken(outcome),
  )
  const calls = Map.groupBy(
    answered,
    ({ method, url, headers }) =>
      router.find({ method, url: new URL(url), headers: headers?.get ? headers : undefined })?.operation,
  )
  const covered = operations.map((operation) => {
    const declared = operation.statuses()
    const keys = (calls.get(operation) ?? []).map(({ status }) => status && statusKeyOf(declared, status))
    const { id: operationId, method, path } = operation
    const statuses = declared.map((status) => ({
      status,
      calls: keys.filter((key) => key === status).length,
    }))
    return { operationId, method, path, calls: keys.length, statuses }
  })
  const statuses = covered.flatMap((operation) => operation.statuses)
  const counts = { covered: statuses.filter((status) => status.calls > 0).length, total: statuses.length }
  return {
    operations: covered,
    ...counts,
    table: `${tableOf(covered)}\n\n${counts.covered} of ${counts.total} statuses exercised`,
  }
}

function tableOf(operations: readonly OperationCoverage[]): string {
  const rows = [
    ['Operation', 'Request', 'Status', 'Calls'],
    ...operations.flatMap(({ operationId, method, path, statuses, calls }) =>
      (statuses.length > 0 ? statuses : [{ status: 'any', calls }]).map((row) =>
        [operationId, `${method} ${path}`, row.status, String(row.calls || '-')].map(escapeControls),
      ),
    ),
  ]
  const widths = rows[0]!.map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]!.length), 0),
  )
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]!))
        .join('  ')
        .trimEnd(),
    )
    .join('\n')
}

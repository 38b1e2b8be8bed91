/** How far from its own position, beyond the difference in length, an item's counterpart is looked for. */
const DRIFT = 8
const MAX_CELLS = 1_000_000

/** 0 for two items that are equal, up to 1 for two that have nothing in common. */
export type Distance = (expected: number, received: number) => number

/** Gets the indexes of two counterparts. The side that lacks the item has undefined. */
export type PairVisitor = (expected: number | undefined, received: number | undefined) => void

/**
 * Visits the items that differ between two lists, paired so that one which was added or left out
 * does not shift the rest. Diff libraries know only equal and unequal, and so cannot tell which of
 * two changed objects is the missing one.
 */
export function align(
  expectedCount: number,
  receivedCount: number,
  distance: Distance,
  visit: PairVisitor,
): void {
  const shorter = Math.min(expectedCount, receivedCount)
  let start = 0
  while (start < shorter && distance(start, start) === 0) start++
  let tail = 0
  while (start + tail < shorter && distance(expectedCount - tail - 1, receivedCount - tail - 1) === 0) tail++
  const rows = expectedCount - start - tail
  const columns = receivedCount - start - tail
  const visitMiddle: PairVisitor = (row, column) =>
    visit(row === undefined ? row : start + row, column === undefined ? column : start + column)
  if (rows === 0 || columns === 0 || rows * (Math.abs(rows - columns) + 2 * DRIFT) > MAX_CELLS)
    byPosition(rows, columns, visitMiddle)
  else byEditDistance(rows, columns, (row, column) => distance(start + row, start + column), visitMiddle)
}

export function byPosition(expectedCount: number, receivedCount: number, visit: PairVisitor): void {
  for (let index = 0; index < Math.max(expectedCount, receivedCount); index++)
    visit(index < expectedCount ? index : undefined, index < receivedCount ? index : undefined)
}

const PAIRED = 0
const MISSING = 1
const EXTRA = 2

/** Levenshtein's table, filled from the end and only in a band around the diagonal. */
function byEditDistance(rows: number, columns: number, distance: Distance, visit: PairVisitor): void {
  const behind = Math.max(rows - columns, 0) + DRIFT
  const width = Math.abs(rows - columns) + 2 * DRIFT + 1
  const costs = new Float64Array((rows + 1) * width).fill(Infinity)
  const moves = new Uint8Array(costs.length)
  const cellOf = (row: number, column: number) => row * width + column - row + behind
  function costAt(row: number, column: number): number {
    const offset = column - row + behind
    return row > rows || column > columns || offset < 0 || offset >= width
      ? Infinity
      : costs[cellOf(row, column)]!
  }

  costs[cellOf(rows, columns)] = 0
  for (let row = rows; row >= 0; row--) {
    const first = Math.max(row - behind, 0)
    for (let column = Math.min(row - behind + width - 1, columns); column >= first; column--) {
      if (row === rows && column === columns) continue
      const paired =
        row < rows && column < columns ? distance(row, column) + costAt(row + 1, column + 1) : Infinity
      const choices = [paired, 1 + costAt(row + 1, column), 1 + costAt(row, column + 1)]
      const least = Math.min(...choices)
      costs[cellOf(row, column)] = least
      moves[cellOf(row, column)] = choices.indexOf(least)
    }
  }

  for (let row = 0, column = 0; row < rows || column < columns;) {
    const move = moves[cellOf(row, column)]
    if (move === PAIRED) visit(row++, column++)
    else if (move === MISSING) visit(row++, undefined)
    else if (move === EXTRA) visit(undefined, column++)
  }
}

/** How far from its own position, beyond the difference in length, an item's counterpart is looked for. */
const DRIFT = 8
/** A short list has its counterparts looked for further away, as far as a table of this size allows. */
const CHEAP_CELLS = 10_000
const MAX_CELLS = 1_000_000
/** In a list too long for a table, how far ahead the sides may agree again, and how often that is sought in vain. */
const REACH = 64
const VAIN_SEARCHES = 100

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
  const isTooLong = rows * (Math.abs(rows - columns) + 2 * DRIFT) > MAX_CELLS
  if (rows === 0 || columns === 0 || isTooLong)
    byNextAgreement(start, start + rows, start + columns, distance, visit)
  else byEditDistance(rows, columns, (row, column) => distance(start + row, start + column), visitMiddle)
}

/** After each difference, goes on from the nearest place where two items in a row agree. It is linear. */
function byNextAgreement(
  start: number,
  rows: number,
  columns: number,
  distance: Distance,
  visit: PairVisitor,
): void {
  let row = start
  let column = start
  const agree = (down: number, across: number) =>
    row + down < rows && column + across < columns && distance(row + down, column + across) === 0
  const resume = (down: number, across: number) => agree(down, across) && agree(down + 1, across + 1)
  function nextAgreement(): [down: number, across: number] | undefined {
    for (let gap = 1; gap <= REACH; gap++) {
      if (resume(gap, gap)) return [gap, gap]
      if (resume(gap, 0)) return [gap, 0]
      if (resume(0, gap)) return [0, gap]
    }
    return undefined
  }
  function visitUpTo(rowEnd: number, columnEnd: number): void {
    while (row < rowEnd || column < columnEnd)
      visit(row < rowEnd ? row++ : undefined, column < columnEnd ? column++ : undefined)
  }

  let searchesLeft = VAIN_SEARCHES
  while (row < rows && column < columns && searchesLeft > 0) {
    const gap = agree(0, 0) ? [1, 1] : nextAgreement()
    if (!gap) searchesLeft--
    const [down = 1, across = 1] = gap ?? []
    visitUpTo(row + down, column + across)
  }
  visitUpTo(rows, columns)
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
  const drift = Math.max(DRIFT, Math.min(rows, Math.floor(CHEAP_CELLS / rows / 2)))
  const behind = Math.max(rows - columns, 0) + drift
  const width = Math.abs(rows - columns) + 2 * drift + 1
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

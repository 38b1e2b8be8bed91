import type { Difference } from '../matchers/values/difference.ts'
import { literal, scalarLiteral } from './literal.ts'

const ROOM = 200
const LAST_INDEX = /\[\d+\]$/

/** Notices an array whose items are all there, in another order. */
export function itemOrderHint(differences: readonly Difference[]): string | undefined {
  const arrays = new Map<string, { expected: string[]; received: string[] }>()
  for (const { subject, path = '', expected, received } of differences) {
    if (subject !== 'body' || !path.startsWith('$') || !LAST_INDEX.test(path)) continue
    const array = path.replace(LAST_INDEX, '')
    const items = arrays.get(array) ?? { expected: [], received: [] }
    arrays.set(array, items)
    if (expected !== undefined) items.expected.push(sourceOf(expected))
    if (received !== undefined) items.received.push(sourceOf(received))
  }
  for (const [array, { expected, received }] of arrays) {
    const wanted = expected.toSorted().join()
    // Items that are cut short may differ further on.
    if (wanted === received.toSorted().join() && !wanted.includes('…'))
      return `${array} has the right items in another order. If any order will do, expect unordered([…]).`
  }
  return undefined
}

function sourceOf(item: unknown): string {
  return literal(item, ROOM, (value) => scalarLiteral(value, ROOM))
}

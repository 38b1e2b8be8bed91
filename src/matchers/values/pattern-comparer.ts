import type { PairVisitor } from '../../formats/align.ts'
import type { Refusal } from './consult.ts'
import type { Difference } from './difference.ts'
import { isUnknown } from './difference.ts'
import type { JsonRules } from './json-fit.ts'
import { distance, isObject, misfit } from './json-fit.ts'
import type { ArrayPattern } from './kinds.ts'
import type { Paired } from './pairing.ts'
import { pairWith, untaken } from './pairing.ts'

/** Among how many elements a look-alike is sought for an item that has no match. */
const LOOKALIKES = 200

/** How `unordered()` and `containing()` are compared with a JSON array, and with the values of one name. */
export const patternComparer = { pairItems, visitArray, visitValues }

function pairItems(pattern: ArrayPattern, elements: readonly unknown[], rules: JsonRules): Paired {
  return pairWith(pattern, elements, (item, element) => misfit(pattern.items[item], elements[element], rules))
}

/** Visits each item and element that keeps the array from matching. Undefined if it matches. */
function visitArray(
  pattern: ArrayPattern,
  got: readonly unknown[],
  rules: JsonRules,
  found: { readonly isFull: boolean },
  visit: PairVisitor,
): Refusal | undefined {
  const { pairing, refusal } = pairItems(pattern, got, rules)
  if (!refusal) return undefined
  const { items } = pattern
  if (refusal.isUnknown) {
    for (const item of items.keys()) visit(item, pairing[item])
    return refusal
  }
  const spare = untaken(pairing, got.length)
  const nearby: number[] = []
  for (let next = spare.next(); !next.done; next = spare.next())
    if (nearby.push(next.value) === LOOKALIKES) break
  for (const item of items.keys()) {
    if (pairing[item]! >= 0) continue
    visit(item, found.isFull ? undefined : takeLookalike(items[item], nearby, got, rules))
  }
  if (!pattern.allowsMore)
    for (const rest of [nearby, spare]) for (const element of rest) visit(undefined, element)
  return refusal
}

/** Removes from `indexes` the object that has most in common with `item`, if any has something. */
function takeLookalike(
  item: unknown,
  indexes: number[],
  got: readonly unknown[],
  rules: JsonRules,
): number | undefined {
  if (!isObject(item)) return undefined
  const distances = indexes.map((index) => distance(item, got[index], rules))
  const least = Math.min(...distances)
  return least < 1 ? indexes.splice(distances.indexOf(least), 1)[0] : undefined
}

function visitValues(
  pattern: ArrayPattern,
  got: readonly unknown[],
  compare: (item: number, element: number) => Difference[],
  visit: PairVisitor,
): void {
  // Only texts can be looked up by their value. A part is read by `compare`.
  const items = typeof got[0] === 'string' ? pattern.items : pattern.items.map(() => undefined)
  const { pairing, refusal } = pairWith({ ...pattern, items }, got, (item, element) => {
    const found = compare(item, element)
    return found.length > 0 ? { isUnknown: isUnknown(found) } : undefined
  })
  if (!refusal) return
  for (const item of items.keys()) {
    if (pairing[item]! < 0) visit(item, undefined)
    else if (refusal.isUnknown) visit(item, pairing[item])
  }
  if (!pattern.allowsMore) for (const element of untaken(pairing, got.length)) visit(undefined, element)
}

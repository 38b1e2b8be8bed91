import type { PairVisitor } from '../../formats/align.ts'
import { align, byPosition } from '../../formats/align.ts'
import { DifferenceList } from './difference-list.ts'
import type { Difference } from './difference.ts'
import { isUnknown } from './difference.ts'
import type { ArrayPattern } from './kinds.ts'

export type Fields<T> = ReadonlyMap<string, readonly T[]>

/**
 * What is wanted of the values of one name: just these, these first, or these in this order among
 * others. Only `exact` refuses further names.
 */
export type FieldRule = 'exact' | 'first' | 'among'

export interface FieldComparison<Expected, Received> {
  /** A name with no values must be absent. */
  readonly expected: Fields<Expected>
  readonly received: Fields<Received>
  readonly rule: FieldRule
  /** The names whose values were given as `unordered()` or `containing()`. */
  readonly patterns?: ReadonlyMap<string, ArrayPattern>
  /** Gets undefined for the side that lacks a value. */
  compare(
    this: void,
    path: string,
    expected: Expected | undefined,
    received: Received | undefined,
  ): Difference[]
}

/** Compares named lists of values, as queries and forms need. */
export function compareFields<Expected, Received>(
  comparison: FieldComparison<Expected, Received>,
): Difference[] {
  const { expected, received, rule, patterns, compare } = comparison
  const list = new DifferenceList()

  function compareName(name: string): void {
    const wanted = expected.get(name) ?? []
    const got = received.get(name) ?? []
    const pattern = patterns?.get(name)
    const isWhole = pattern ? !pattern.allowsMore : rule === 'exact' || wanted.length === 0
    const isRepeated = wanted.length > 1 || (isWhole && got.length > 1)
    const differencesOf = (item: number | undefined, element: number | undefined) =>
      compare(
        isRepeated ? `${name} (value ${(element ?? item!) + 1})` : name,
        wanted[item ?? Infinity],
        got[element ?? Infinity],
      )
    const report = (differences: Difference[]) => {
      for (const difference of differences)
        list.add(() => ({
          ...difference,
          hint: difference.quotesPredicate
            ? difference.hint
            : (spellingHint(name, wanted, received) ?? difference.hint),
        }))
    }
    const visit: PairVisitor = (item, element) => report(differencesOf(item, element))

    if (pattern) pattern.comparer.visitValues({ ...pattern, items: wanted }, got, differencesOf, visit)
    else if (isWhole) inOrder(wanted.length, got.length, differencesOf, visit)
    else if (rule === 'first')
      inOrder(wanted.length, Math.min(wanted.length, got.length), differencesOf, visit)
    else amongOthers(wanted.length, got.length, differencesOf, report)
  }

  for (const name of expected.keys()) compareName(name)
  if (rule === 'exact') for (const name of received.keys()) if (!expected.has(name)) compareName(name)
  return list.toArray()
}

type PairComparer = (item: number, element: number | undefined) => Difference[]

/** Lists of two lengths surely differ, so aligning them changes only how that is told. */
function inOrder(itemCount: number, elementCount: number, compare: PairComparer, visit: PairVisitor): void {
  if (itemCount === elementCount || itemCount < 2) byPosition(itemCount, elementCount, visit)
  else align(itemCount, elementCount, (item, element) => Math.sign(compare(item, element).length), visit)
}

/** Each item takes the first element that fits, after the one that the item before it took. */
function amongOthers(
  itemCount: number,
  elementCount: number,
  compare: PairComparer,
  report: (found: Difference[]) => void,
): void {
  let next = 0
  for (let item = 0; item < itemCount; item++) {
    let nearest: Difference[] | undefined
    let nearestAt = next
    for (let element = next; element < elementCount && nearest?.length !== 0; element++) {
      const found = compare(item, element)
      if (nearest && rank(found) >= rank(nearest)) continue
      nearest = found
      nearestAt = element
    }
    report(nearest ?? compare(item, undefined))
    // After a sure miss the verdict stands, and searching on for each further item would be quadratic.
    if (nearest?.length && !isUnknown(nearest)) return
    next = nearestAt + 1
  }
}

/** A match is best, then what may be one, then the fewest differences. */
function rank(differences: readonly Difference[]): number {
  return isUnknown(differences) ? 0.5 : differences.length
}

function spellingHint(
  name: string,
  wanted: readonly unknown[],
  received: Fields<unknown>,
): string | undefined {
  const got = received.get(name)
  if (got) {
    if (got.length > 1 && wanted.length === 1 && wanted[0] === got.join(',')) {
      return `"${name}" was sent repeated, not as one value with commas.`
    }
    return wanted.length > 1 && got[0] === wanted.join(',')
      ? `"${name}" was sent as one value with commas.`
      : undefined
  }
  for (const key of received.keys()) {
    if (key.startsWith(`${name}[`) || name.startsWith(`${key}[`)) {
      return `"${name}" was sent as "${key}". Keys are literal, brackets included.`
    }
    if (key.toLowerCase() === name.toLowerCase())
      return `"${name}" was sent as "${key}", in another letter case.`
  }
  return undefined
}

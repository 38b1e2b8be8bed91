import type { PairVisitor } from '../../formats/align.ts'
import { align } from '../../formats/align.ts'
import { DifferenceList } from './difference-list.ts'
import type { Difference } from './difference.ts'
import { explained, refusalOf, UNEQUAL } from './expected.ts'
import type { JsonRules } from './json-fit.ts'
import { areObjects, distance, isObject, pairItems, someMember } from './json-fit.ts'
import type { ArrayPattern } from './kinds.ts'
import { isArrayPattern } from './kinds.ts'
import { untaken } from './pairing.ts'

/** Aligning visits an array's items again, so it is kept to the outer arrays. */
const ALIGNED_DEPTH = 4
/** Among how many elements a look-alike is sought for an item that has no match. */
const LOOKALIKES = 200
/** Stands in a path for the index of an item that may be anywhere. */
const ANY_INDEX = -1

type JsonObject = Record<string, unknown>

/** The differences between an expected value from `expectedJson()` and a JSON value. */
export function compareJson(
  root: string,
  expected: unknown,
  received: unknown,
  rules: JsonRules,
): Difference[] {
  const list = new DifferenceList()
  const keys: Array<string | number> = []
  let arrayDepth = 0

  function visitMember(
    key: string | number,
    want: unknown,
    got: unknown,
    missing?: Difference['missing'],
  ): void {
    if (want === got) return
    if (list.isSettled && isSimpleLiteral(want)) return list.countOne()
    keys.push(key)
    visit(want, got, missing)
    keys.pop()
  }

  function visit(want: unknown, got: unknown, missing?: Difference['missing']): void {
    if (Array.isArray(got) && Array.isArray(want)) return visitArrays(want, got)
    if (Array.isArray(got) && isArrayPattern(want)) return visitPattern(want, got)
    if (areObjects(want, got)) return visitObjects(want as JsonObject, got as JsonObject)
    const refusal = isArrayPattern(want) ? UNEQUAL : refusalOf(want, got, rules)
    if (!refusal) return
    list.add(() => {
      const path = currentPath()
      return explained(
        { subject: 'body', path, expected: want, received: got, ...(missing && { missing }) },
        refusal,
      )
    })
  }

  function visitObjects(want: JsonObject, got: JsonObject): void {
    const among = () => Object.keys(got).filter((key) => !Object.hasOwn(want, key))
    someMember(want, got, rules, (name, wantMember, gotMember) =>
      visitMember(name, wantMember, gotMember, gotMember === undefined ? { name, among } : undefined),
    )
  }

  function visitArrays(want: unknown[], got: unknown[]): void {
    const before = list.count
    const canAlign = arrayDepth < ALIGNED_DEPTH && !list.isFull
    const visitPair: PairVisitor = (item, element) =>
      visitMember(
        element ?? item!,
        item === undefined ? item : want[item],
        element === undefined ? element : got[element],
      )
    arrayDepth++
    // The verdict is by position. Aligning only finds a shorter way to tell of a sure mismatch.
    const isWorthAligning = () =>
      canAlign && (want.length !== got.length || (list.hasSure && list.count - before > 2))
    const length = Math.max(want.length, got.length)
    for (let index = 0; index < length && !isWorthAligning(); index++)
      visitMember(index, want[index], got[index])
    if (isWorthAligning()) {
      list.truncate(before)
      align(want.length, got.length, (item, element) => distance(want[item], got[element], rules), visitPair)
      keepMismatch(before, want, got)
    }
    arrayDepth--
  }

  function visitPattern(pattern: ArrayPattern, got: unknown[]): void {
    const { pairing, refusal } = pairItems(pattern, got, rules)
    if (!refusal) return
    const { items } = pattern
    if (refusal.isUnknown) {
      for (const [index, item] of items.entries()) visitMember(pairing[index]!, item, got[pairing[index]!])
      return
    }
    const spare = untaken(pairing, got.length)
    const nearby: number[] = []
    for (let next = spare.next(); !next.done; next = spare.next())
      if (nearby.push(next.value) === LOOKALIKES) break
    const before = list.count
    for (const [index, item] of items.entries()) {
      if (pairing[index]! >= 0) continue
      const element = list.isFull ? undefined : takeLookalike(item, nearby, got)
      visitMember(element ?? ANY_INDEX, item, element === undefined ? element : got[element])
    }
    if (!pattern.allowsMore)
      for (const rest of [nearby, spare]) for (const index of rest) visitMember(index, undefined, got[index])
    keepMismatch(before, pattern, got)
  }

  /** Explaining asks the user's functions again. One that changes its mind must not undo a sure mismatch. */
  function keepMismatch(countBefore: number, expected: unknown, received: unknown): void {
    if (list.count > countBefore && list.hasSure) return
    list.add(() => ({ subject: 'body', path: currentPath(), expected, received }))
  }

  function currentPath(): string {
    return root + keys.map((key) => (key === ANY_INDEX ? '[*]' : pathStep(key))).join('')
  }

  /** Removes from `indexes` the object that has most in common with `item`, if any has something. */
  function takeLookalike(item: unknown, indexes: number[], got: unknown[]): number | undefined {
    if (!isObject(item)) return undefined
    const distances = indexes.map((index) => distance(item, got[index], rules))
    const least = Math.min(...distances)
    return least < 1 ? indexes.splice(distances.indexOf(least), 1)[0] : undefined
  }

  visit(expected, received)
  return list.toArray()
}

/** One that equals nothing but itself. A bigint may equal a number. */
function isSimpleLiteral(value: unknown): boolean {
  return typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'bigint'
}

export function pathStep(key: string | number): string {
  return typeof key === 'string' && /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`
}

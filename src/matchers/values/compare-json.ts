import type { PairVisitor } from '../../formats/align.ts'
import { align } from '../../formats/align.ts'
import { DifferenceList } from './difference-list.ts'
import type { Difference } from './difference.ts'
import { explained, refusalOf, UNEQUAL } from './expected.ts'
import type { JsonRules } from './json-fit.ts'
import { areObjects, distance, someMember } from './json-fit.ts'
import type { ArrayPattern } from './kinds.ts'
import { isArrayPattern } from './kinds.ts'

/** Aligning visits an array's items again, so it is kept to the outer arrays. */
const ALIGNED_DEPTH = 4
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
      visitMember(element ?? item!, itemAt(want, item), itemAt(got, element))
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
    const before = list.count
    const refusal = pattern.comparer.visitArray(pattern, got, rules, list, (item, element) =>
      visitMember(element ?? ANY_INDEX, itemAt(pattern.items, item), itemAt(got, element)),
    )
    if (refusal && !refusal.isUnknown) keepMismatch(before, pattern, got)
  }

  /** Explaining asks the user's functions again. One that changes its mind must not undo a sure mismatch. */
  function keepMismatch(countBefore: number, expected: unknown, received: unknown): void {
    if (list.count > countBefore && list.hasSure) return
    list.add(() => ({ subject: 'body', path: currentPath(), expected, received }))
  }

  function currentPath(): string {
    return root + keys.map((key) => (key === ANY_INDEX ? '[*]' : pathStep(key))).join('')
  }

  visit(expected, received)
  return list.toArray()
}

function itemAt(items: readonly unknown[], index: number | undefined): unknown {
  return index === undefined ? undefined : items[index]
}

/** One that equals nothing but itself. A bigint may equal a number. */
function isSimpleLiteral(value: unknown): boolean {
  return typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'bigint'
}

export function pathStep(key: string | number): string {
  return typeof key === 'string' && /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`
}

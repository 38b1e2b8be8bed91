import { UnjudgeableError } from '../../platform/errors.ts'
import { isContainer } from './location.ts'

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint'
}

/** The value of a number in a filter. Past 2^53 an integer is a bigint, as it is in a parsed body. */
export function exactNumber(source: string, rounded: number): number | bigint {
  return /^-?\d+$/.test(source) && !Number.isSafeInteger(rounded) ? BigInt(source) : rounded
}

/** Throws when only the digits that a float has lost could tell it from a big integer. */
export function assertDistinguishable(a: unknown, b: unknown): void {
  if (isNumeric(a) && isNumeric(b) && typeof a !== typeof b && Number(a) === Number(b)) {
    throw new UnjudgeableError(
      `a JSONPath filter cannot compare ${a} with ${b} exactly, as one was written with a fraction or an exponent`,
    )
  }
}

/** RFC 9535's comparisons. `undefined` stands for an absent value. */
export const COMPARISONS: Record<string, (a: unknown, b: unknown) => boolean> = {
  '==': (a, b) => equal(a, b),
  '!=': (a, b) => !equal(a, b),
  '<': (a, b) => less(a, b),
  '>': (a, b) => less(b, a),
  '<=': (a, b) => less(a, b) || equal(a, b),
  '>=': (a, b) => less(b, a) || equal(a, b),
}

function equal(a: unknown, b: unknown): boolean {
  assertDistinguishable(a, b)
  if (a === b) return true
  if (!isContainer(a) || !isContainer(b)) return false
  if (Array.isArray(a) || Array.isArray(b)) {
    return Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((x, i) => equal(x, b[i]))
  }
  const keys = Object.keys(a)
  return (
    keys.every((key) => Object.hasOwn(b, key) && equal(a[key], b[key])) &&
    keys.length === Object.keys(b).length
  )
}

function less(a: unknown, b: unknown): boolean {
  assertDistinguishable(a, b)
  if (isNumeric(a) && isNumeric(b)) return a < b
  if (typeof a !== 'string' || typeof b !== 'string') return false
  // The standard orders by code point, and JavaScript's `<` by UTF-16 unit.
  let at = 0
  while (at < a.length && a[at] === b[at]) at++
  return (a.codePointAt(at) ?? -1) < (b.codePointAt(at) ?? -1)
}

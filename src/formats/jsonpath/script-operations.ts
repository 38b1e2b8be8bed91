import { UnjudgeableError } from '../../platform/errors.ts'
import { assertDistinguishable } from './comparison.ts'

/**
 * The result of reaching into null or a missing member. NaN is falsy and occurs in no JSON, and
 * every operation here passes it on, so the item is not selected unless `||` offers another way.
 */
const UNKNOWN = NaN

/** Methods that change nothing and need no callback. Any other name is taken for a typo. */
export const METHODS =
  'at charAt charCodeAt codePointAt concat endsWith flat hasOwnProperty includes indexOf join lastIndexOf ' +
  'localeCompare match normalize padEnd padStart replace replaceAll search slice split startsWith substr ' +
  'substring test toFixed toLowerCase toString toUpperCase trim trimEnd trimStart'

// The operands are any JSON values. Calling them numbers lets JavaScript's own coercions apply.
type Operator = (a: number, b: number) => unknown

export const EQUALITIES: Record<string, Operator> = {
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  // oxlint-disable-next-line eqeqeq
  '==': (a, b) => a == b,
  // oxlint-disable-next-line eqeqeq
  '!=': (a, b) => a != b,
}

export const ORDERINGS: Record<string, Operator> = {
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
}

export const ARITHMETIC: Record<string, Operator> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
}

export const UNARY: Record<string, (operand: unknown) => unknown> = {
  '!': (a) => (Number.isNaN(a) ? UNKNOWN : !a),
  '-': (a) => (isMissing(a) ? UNKNOWN : -(a as number)),
  '+'(a) {
    if (isMissing(a)) return UNKNOWN
    return typeof a === 'bigint' ? a : Number(a)
  },
  typeof(a) {
    if (Number.isNaN(a)) return UNKNOWN
    return typeof a === 'bigint' ? 'number' : typeof a
  },
}

export function binary(operator: string, a: unknown, b: unknown): unknown {
  const equality = EQUALITIES[operator]
  if (equality ? Number.isNaN(a) || Number.isNaN(b) : isMissing(a) || isMissing(b)) return UNKNOWN
  assertDistinguishable(a, b)
  const arithmetic = ARITHMETIC[operator]
  if (arithmetic && (typeof a === 'bigint' || typeof b === 'bigint')) {
    throw new UnjudgeableError(`a JSONPath script cannot apply ${operator} to an integer past 2^53`)
  }
  return (equality ?? arithmetic ?? ORDERINGS[operator]!)(a as number, b as number)
}

/** Own members only: `@.keys` must not find a method of arrays. */
export function member(owner: unknown, key: unknown, optional: boolean): unknown {
  if (isMissing(owner)) return optional ? undefined : UNKNOWN
  if (Array.isArray(owner) && typeof key === 'number')
    return Number.isInteger(key) ? owner.at(key) : undefined
  const members = owner as Record<string, unknown>
  return Object.hasOwn(members, String(key)) ? members[String(key)] : undefined
}

export function invoke(owner: unknown, name: string, ...given: unknown[]): unknown {
  // A missing argument would be searched for as the text "undefined".
  if (isMissing(owner) || given.some((value) => value === undefined || Number.isNaN(value))) return UNKNOWN
  if (name === 'hasOwnProperty') return Object.hasOwn(owner as object, String(given[0]))
  if (name === 'test' && given[0] === null) return UNKNOWN
  if (name === 'toFixed' && typeof owner === 'bigint') {
    throw new UnjudgeableError('a JSONPath script cannot apply toFixed() to an integer past 2^53')
  }
  // A pattern with the g or y flag remembers where it stopped in the item before.
  for (const value of [owner, ...given]) if (value instanceof RegExp) value.lastIndex = 0
  const method = (owner as Record<string, unknown>)[name]
  return typeof method === 'function' ? method.apply(owner, given) : UNKNOWN
}

function isMissing(value: unknown): boolean {
  return value === null || value === undefined || Number.isNaN(value)
}

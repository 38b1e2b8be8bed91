import { refuse, requireInteger } from '../../platform/arguments.ts'
import { isRegExp } from '../../platform/type-tag.ts'
import { expectedJson } from './expected-json.ts'
import { isArrayPattern, isFlexible } from './kinds.ts'

/** A RegExp is for text and a pattern for arrays, so neither could ever accept a number or a boolean. */
function isScalarTest(value: unknown): boolean {
  return isFlexible(value) && !isRegExp(value) && !isArrayPattern(value)
}

export function expectedScalar(where: string, type: 'number' | 'boolean', value: unknown): unknown {
  const isLiteral = type === 'number' ? Number.isFinite(value) : typeof value === 'boolean'
  return isLiteral || isScalarTest(value) ? expectedJson(where, value) : refuse(where, `a ${type}`, value)
}

export function expectedCount(where: string, value: unknown): unknown {
  if (!isScalarTest(value)) requireInteger(where, value as number, 0)
  return expectedJson(where, value)
}

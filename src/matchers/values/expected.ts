import { stringifyJson } from '../../formats/json.ts'
import { refuse } from '../../platform/arguments.ts'
import { messageOf, UnjudgeableError } from '../../platform/errors.ts'
import { ignore, isPromise } from '../../platform/maybe-async.ts'
import { isRecord, isRegExp } from '../../platform/type-tag.ts'
import type { Difference } from './difference.ts'

/** What `expect.any(String)` and its kin are, in Jest, Vitest and Playwright. */
export interface AsymmetricMatcher {
  asymmetricMatch(other: any): boolean
}

/** An expected piece of text: a literal, a RegExp, a predicate or an asymmetric matcher. */
export type ExpectedText =
  | string
  | number
  | boolean
  | bigint
  | RegExp
  | ((value: string) => unknown)
  | AsymmetricMatcher

/** An expected JSON value. RegExps, predicates and asymmetric matchers may stand at any depth. */
export type ExpectedJson =
  | string
  | number
  | boolean
  | bigint
  | null
  | ((value: any) => unknown)
  | { [key: string]: ExpectedJson | undefined }
  | readonly ExpectedJson[]
  | object

function isAsymmetric(value: unknown): value is AsymmetricMatcher {
  return typeof (value as Partial<AsymmetricMatcher> | null | undefined)?.asymmetricMatch === 'function'
}

/** Whether `value` stands for many values instead of for itself. */
export function isFlexible(value: unknown): boolean {
  return (
    typeof value === 'function' || (typeof value === 'object' && (isAsymmetric(value) || isRegExp(value)))
  )
}

export function expectedText(where: string, value: unknown): unknown {
  if (isFlexible(value)) return value
  if (!/^(string|number|boolean|bigint)$/.test(typeof value))
    refuse(where, 'text, a RegExp or a predicate', value)
  return String(value)
}

/** Checks an expected value and copies it, so that the app cannot change what is expected by changing its own data. */
export function expectedJson(where: string, value: unknown, ancestors: unknown[] = []): unknown {
  if (isFlexible(value) || value === null || /^(string|boolean|bigint)$/.test(typeof value)) return value
  if (Number.isFinite(value)) return value
  if (ancestors.includes(value)) refuse(where, 'a value without cycles', value)
  const inside = [...ancestors, value]
  const { toJSON } = Object(value) as { toJSON?: unknown }
  if (typeof toJSON === 'function') return expectedJson(where, toJSON.call(value), inside)
  if (Array.isArray(value)) return Array.from(value, (item) => expectedJson(where, item, inside))
  if (!isRecord(value)) refuse(where, 'a value that JSON can hold', value)
  const members = Object.entries(value)
  return Object.fromEntries(
    members.map(([key, item]) => [key, item === undefined ? item : expectedJson(where, item, inside)]),
  )
}

/** Compares with a literal that is no container, or with a flexible value. A string is a refusal's reason. */
export function accepts(expected: unknown, received: unknown): boolean | string {
  if (received === undefined) return expected === undefined
  if (typeof expected === 'bigint')
    return Number.isSafeInteger(received) ? BigInt(received as number) === expected : received === expected
  if (!isFlexible(expected)) return expected === received
  if (isRegExp(expected)) return typeof received === 'string' && received.search(expected) >= 0
  let result: unknown
  try {
    result = isAsymmetric(expected)
      ? expected.asymmetricMatch(received)
      : (expected as (value: unknown) => unknown)(received)
  } catch (error) {
    return `The predicate threw: ${messageOf(error)}`
  }
  if (!isPromise(result)) return isAcceptance(result)
  result.then(ignore, ignore)
  throw new UnjudgeableError(
    'a predicate for a value returned a promise. Use valueSatisfies() or a custom matcher',
  )
}

/** A predicate that only asserts returns nothing, so that counts as acceptance. */
export function isAcceptance(result: unknown): boolean {
  return result === undefined || Boolean(result)
}

export function compareText(
  subject: string,
  path: string | undefined,
  expected: unknown,
  received: unknown,
): Difference[] {
  const verdict = accepts(expected, received)
  return verdict === true ? [] : [{ subject, path, expected, received, hint: verdict || undefined }]
}

export function describeFlexible(value: unknown): string {
  if (isRegExp(value)) return `text matching ${String(value)}`
  if (!isAsymmetric(value)) return `a value accepted by ${String(value).replace(/\s+/g, ' ')}`
  const matcher = value as { toAsymmetricMatcher?: () => string; sample?: unknown; toString(): string }
  const { sample } = matcher
  if (sample === undefined || typeof sample === 'function')
    return matcher.toAsymmetricMatcher?.() ?? matcher.toString()
  return `${matcher.toString()} ${isRegExp(sample) ? String(sample) : stringifyJson(sample)}`
}

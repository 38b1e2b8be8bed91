import { cloneJson, stringifyJson } from '../../formats/json.ts'
import { refuse } from '../../platform/arguments.ts'
import { UnjudgeableError } from '../../platform/errors.ts'
import { andThen, ignore, isPromise } from '../../platform/maybe-async.ts'
import { isRegExp } from '../../platform/type-tag.ts'
import type { Mode, Refusal } from './consult.ts'
import { consult } from './consult.ts'
import type { Difference } from './difference.ts'
import type { AsymmetricMatcher } from './kinds.ts'
import {
  constructorName,
  isArrayPattern,
  isAsymmetric,
  isFlexible,
  isRequestMatcher,
  isSchema,
} from './kinds.ts'

export { isFlexible }

/** An expected piece of text: a literal, a RegExp, a predicate or an asymmetric matcher. */
export type ExpectedText =
  | string
  | number
  | boolean
  | bigint
  | RegExp
  | ((value: string) => unknown)
  | AsymmetricMatcher

export const UNEQUAL: Refusal = {}

/** A flexible value of our own, which reports call by its description. */
export function described(description: string, test: (value: unknown) => boolean): AsymmetricMatcher {
  return Object.assign({ asymmetricMatch: test }, { toString: () => description })
}

/** Refuses what looks like a flexible value, but would accept anything or nothing. */
export function refuseLookalike(where: string, value: unknown): void {
  if (isRequestMatcher(value))
    throw new TypeError(
      `${where} needs an expected value, but got a matcher of requests. Give that to andExpect().`,
    )
  const name = constructorName(value)
  // `Boolean` is the usual predicate for "truthy".
  if (name !== undefined && name !== 'Boolean')
    throw new TypeError(
      `${where} cannot check a value against the constructor ${name}. Give a value or a predicate.`,
    )
  if (isUncalledBuiltIn(value))
    throw new TypeError(
      `${where} was given ${value.name} without calling it, which would accept every value.`,
    )
}

/** Such as `Date.now`. It takes no argument, so it is no predicate. Bound functions and Node's `util.types` only seem so. */
function isUncalledBuiltIn(value: unknown): value is () => unknown {
  if (typeof value !== 'function' || value.length > 0) return false
  return (
    /^\s*function \w+\(\) \{\s*\[native code\]/.test(Function.prototype.toString.call(value)) &&
    !/^(bound |is[A-Z])/.test(value.name)
  )
}

export function expectedText(where: string, value: unknown): unknown {
  if (/^(string|number|boolean|bigint)$/.test(typeof value) && !Number.isNaN(value)) return String(value)
  const name = constructorName(value)
  if (name === 'String') return described('some text', Boolean)
  if (name === 'Number')
    return described('a number', (text) => /\S/.test(text as string) && !Number.isNaN(Number(text)))
  refuseLookalike(where, value)
  if (isArrayPattern(value))
    throw new TypeError(`${where} needs one text here, not unordered() or containing().`)
  return isFlexible(value) ? value : refuse(where, 'text, a RegExp or a predicate', value)
}

/** Compares with a literal that is no container, or with a flexible value. Undefined if it is accepted. */
export function refusalOf(expected: unknown, received: unknown, mode: Mode): Refusal | undefined {
  if (expected === received) return undefined
  if (typeof expected === 'bigint')
    return Number.isSafeInteger(received) && BigInt(received as number) === expected ? undefined : UNEQUAL
  if (received === undefined || !isFlexible(expected)) return UNEQUAL
  if (isRegExp(expected))
    return typeof received === 'string' && received.search(expected) >= 0 ? undefined : UNEQUAL
  const refusal = consult(() => apply(expected, received), mode)
  if (!isPromise(refusal)) return refusal
  refusal.then(ignore, ignore)
  throw new UnjudgeableError(
    'a predicate for a value returned a promise. Use valueSatisfies() or a custom matcher',
  )
}

function apply(expected: unknown, received: unknown): unknown {
  if (isAsymmetric(expected)) return expected.asymmetricMatch(received)
  // Other matchers share the parsed body, and a predicate may well sort what it gets.
  const copy = ArrayBuffer.isView(received) ? received : cloneJson(received)
  if (!isSchema(expected)) return (expected as (value: unknown) => unknown)(copy)
  return andThen(expected['~standard'].validate(copy), ({ issues }) => {
    if (issues) throw new Error(issues[0]?.message)
    return true
  })
}

/** Adds to a difference what a function's refusal has to say. */
export function explained(difference: Difference, { reason, isUnknown, isBug }: Refusal): Difference {
  if (!isUnknown && !reason?.startsWith('threw')) return difference
  const isIssue = !isUnknown && isSchema(difference.expected)
  const hint = isIssue ? `The schema says${reason!.slice('threw'.length)}` : `The predicate ${reason}`
  return { ...difference, hint, quotesPredicate: true, isUnknown, isBug }
}

/** The comparison itself if it fails, and otherwise nothing. */
export function compareValue(comparison: Difference, mode: Mode): Difference[] {
  const refusal = refusalOf(comparison.expected, comparison.received, mode)
  return refusal ? [explained(comparison, refusal)] : []
}

/** Compares with a literal. */
export function compareText(
  subject: string,
  path: string | undefined,
  expected: unknown,
  received: unknown,
): Difference[] {
  return expected === received ? [] : [{ subject, path, expected, received }]
}

export function describeFlexible(value: unknown): string {
  if (isRegExp(value)) return `text matching ${String(value)}`
  if (constructorName(value) === 'Boolean') return 'a truthy value'
  if (!isAsymmetric(value))
    return isSchema(value)
      ? 'a value that the schema accepts'
      : `a value accepted by ${String(value).replace(/\s+/g, ' ')}`
  const matcher = value as { toAsymmetricMatcher?: () => string; sample?: unknown; toString(): string }
  const { sample } = matcher
  if (sample === undefined || typeof sample === 'function')
    return matcher.toAsymmetricMatcher?.() ?? matcher.toString()
  return `${matcher.toString()} ${isRegExp(sample) ? String(sample) : stringifyJson(sample)}`
}

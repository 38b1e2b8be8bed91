import { isRegExp } from '../../platform/type-tag.ts'
import type { patternComparer } from './pattern-comparer.ts'

/** What `expect.any(String)` and its kin are, in Jest, Vitest and Playwright. */
export interface AsymmetricMatcher {
  asymmetricMatch(other: any): boolean
}

export interface SchemaIssue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: PropertyKey }> | undefined
}

export interface SchemaResult {
  readonly issues?: readonly SchemaIssue[] | undefined
}

/** A validator that follows Standard Schema, as those of Zod, Valibot and ArkType do. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult> }
}

export const ARRAY_PATTERN = Symbol.for('expectwire.arrayPattern')
/** Marks what `body()`, `jsonPath()` and `xpath()` return. */
export const UNFINISHED = Symbol.for('expectwire.unfinished')

/** The inside of `unordered()` and `containing()`. */
export interface ArrayPattern extends AsymmetricMatcher {
  readonly [ARRAY_PATTERN]: true
  readonly items: readonly unknown[]
  readonly allowsMore: boolean
  /** Carried by the pattern, so that a bundle with no pattern has none of this code. */
  readonly comparer: typeof patternComparer
}

/** Asks with `in`, because an assertion of Chai throws when a property that it lacks is read. */
export function memberOf(value: unknown, key: PropertyKey): unknown {
  const isObject = typeof value === 'function' || (typeof value === 'object' && value !== null)
  return isObject && key in value ? (value as Record<PropertyKey, unknown>)[key] : undefined
}

export function isAsymmetric(value: unknown): value is AsymmetricMatcher {
  return typeof memberOf(value, 'asymmetricMatch') === 'function'
}

export function isSchema(value: unknown): value is StandardSchema {
  return typeof memberOf(memberOf(value, '~standard'), 'validate') === 'function'
}

export function isArrayPattern(value: unknown): value is ArrayPattern {
  return memberOf(value, ARRAY_PATTERN) === true
}

/** A matcher of requests, finished or not. */
export function isRequestMatcher(value: unknown): boolean {
  return typeof memberOf(value, 'differences') === 'function' || memberOf(value, UNFINISHED) === true
}

/** Whether `value` stands for many values instead of for itself. */
export function isFlexible(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'function'
  return isAsymmetric(value) || isSchema(value) || isRegExp(value)
}

/** The name of a class or of a built-in constructor, from any realm. Calling one says nothing of a value. */
export function constructorName(value: unknown): string | undefined {
  if (typeof value !== 'function' || !Object.hasOwn(value, 'prototype')) return undefined
  if (isAsymmetric(value) || isSchema(value)) return undefined
  const source = Function.prototype.toString.call(value)
  // A proxy of a function also reads as native code, but has no name there.
  return /^class\b|^\s*function \w+\(\) \{\s*\[native code\]/.test(source) ? value.name : undefined
}

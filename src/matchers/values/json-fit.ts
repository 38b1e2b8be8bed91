import type { Mode, Refusal } from './consult.ts'
import { INHERITED } from './expected-json.ts'
import { refusalOf, UNEQUAL } from './expected.ts'
import { isArrayPattern, isFlexible } from './kinds.ts'

export interface JsonRules extends Mode {
  /** Objects at any depth may hold more keys than are expected. */
  readonly allowsExtraKeys: boolean
}

type JsonObject = Record<string, unknown>

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Whether two values are compared key by key. */
export function areObjects(want: unknown, got: unknown): boolean {
  return isObject(want) && isObject(got) && !isFlexible(want)
}

/** Visits the members of two objects that have to agree, until `visit` returns true. */
export function someMember(
  want: JsonObject,
  got: JsonObject,
  rules: JsonRules,
  visit: (key: string, want: unknown, got: unknown) => boolean | void,
): void {
  for (const key of Object.keys(want))
    if (visit(key, want[key], Object.hasOwn(got, key) ? got[key] : undefined)) return
  if (rules.allowsExtraKeys) {
    const getters = (want as { [INHERITED]?: Array<[string, unknown]> })[INHERITED] ?? []
    for (const [key, value] of getters) if (Object.hasOwn(got, key) && visit(key, value, got[key])) return
  } else {
    for (const key of Object.keys(got))
      if (!Object.hasOwn(want, key) && visit(key, undefined, got[key])) return
  }
}

/** Undefined if the values match. It stops at the first sure difference, and says nothing of where that is. */
export function misfit(want: unknown, got: unknown, rules: JsonRules): Refusal | undefined {
  if (typeof want !== 'object' || typeof got !== 'object') return refusalOf(want, got, rules)
  let worst: Refusal | undefined
  function isSurelyOff(_key: unknown, wantMember: unknown, gotMember: unknown): boolean {
    const refusal = misfit(wantMember, gotMember, rules)
    worst = refusal ?? worst
    return refusal !== undefined && !refusal.isUnknown
  }
  if (isArrayPattern(want))
    return Array.isArray(got) ? want.comparer.pairItems(want, got, rules).refusal : UNEQUAL
  if (Array.isArray(want) && Array.isArray(got)) {
    if (want.length !== got.length) return UNEQUAL
    for (let index = 0; index < want.length; index++) if (isSurelyOff(index, want[index], got[index])) break
  } else if (areObjects(want, got)) someMember(want as JsonObject, got as JsonObject, rules, isSurelyOff)
  else return refusalOf(want, got, rules)
  return worst
}

/** 0 for a match, 1 for values with nothing in common, and in between by the share of members that differ. */
export function distance(want: unknown, got: unknown, rules: JsonRules): number {
  if (!areObjects(want, got)) return misfit(want, got, rules) ? 1 : 0
  let members = 0
  let differing = 0
  someMember(want as JsonObject, got as JsonObject, rules, (_key, wantMember, gotMember) => {
    members++
    if (misfit(wantMember, gotMember, rules)) differing++
  })
  return differing === 0 ? 0 : 0.5 + differing / members / 2
}

import type { Difference } from './difference.ts'

/** More members than a report has room to print. */
const KEPT_MEMBERS = 100
const KEPT_NAMES = 2000

/** Differences that are kept must not hold on to a parsed body, which is many times the size of its text. */
export function lighten(differences: readonly Difference[]): Difference[] {
  return differences.map((difference) => {
    const { received, missing } = difference
    const light = { ...difference, received: startOf(received, { members: KEPT_MEMBERS }) }
    if (!missing) return light
    const names: string[] = []
    for (const name of missing.among()) if (names.push(name) >= KEPT_NAMES) break
    return { ...light, missing: { name: missing.name, among: names.values.bind(names) } }
  })
}

/** A copy of a JSON value's first members, in the order that they are printed. */
function startOf(value: unknown, left: { members: number }): unknown {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value
  const isList = Array.isArray(value)
  const keys = isList ? value.slice(0, KEPT_MEMBERS).keys() : Object.keys(value)
  const members: Array<[string | number, unknown]> = []
  for (const key of keys) {
    if (left.members-- <= 0) break
    members.push([key, startOf((value as Record<string | number, unknown>)[key], left)])
  }
  if (isList) return members.map(([, member]) => member)
  // A phrase, like an empty object, has no members to leave out.
  return members.length === 0 && left.members > 0 ? value : Object.fromEntries(members)
}

import { isFlexible } from './kinds.ts'
import type { Candidates } from './pair-up.ts'

const SAMPLED_ITEMS = 100
const SAMPLED_PLACES = 32
/** Few items are quickly tried against every element. */
const FEW = 8

/** The keys that lead to a value within an item. */
type Place = readonly string[]

/**
 * Narrows down the elements that each item may fit, by the literal that tells the items apart best:
 * the item itself, or a member such as its id. This keeps pairing linear for ordinary lists.
 */
export function candidatesByLiteral(
  items: readonly unknown[],
  elements: readonly unknown[],
): (item: number) => Candidates {
  const everything: Candidates = { indexes: undefined, next: 0 }
  const place = items.length > FEW ? mostTellingPlace(items) : undefined
  if (!place) return () => everything
  const none: Candidates = { indexes: [], next: 0 }
  const wanted = new Map<unknown, Candidates>()
  for (const item of items) wanted.set(literalAt(item, place), none)
  wanted.delete(undefined)
  for (const [index, element] of elements.entries()) {
    const literal = literalAt(element, place)
    const found = wanted.get(literal)
    if (found === none) wanted.set(literal, { indexes: [index], next: 0 })
    else found?.indexes!.push(index)
  }
  return (item) => wanted.get(literalAt(items[item], place)) ?? everything
}

function mostTellingPlace(items: readonly unknown[]): Place | undefined {
  const stride = Math.ceil(items.length / SAMPLED_ITEMS)
  const sample = items.filter((_, index) => index % stride === 0)
  const places = sample.slice(0, 3).flatMap((item) => placesIn(item))
  const varieties = places.map((place) => new Set(sample.map((item) => literalAt(item, place))).size)
  return places[varieties.indexOf(Math.max(...varieties))]
}

/** The places of an item's outermost literals. */
function placesIn(item: unknown): Place[] {
  const pending: Array<[Place, unknown]> = [[[], item]]
  for (const [place, value] of pending) {
    if (!isContainer(value)) continue
    for (const key of Object.keys(value).slice(0, Math.max(SAMPLED_PLACES - pending.length, 0)))
      pending.push([[...place, key], value[key]])
  }
  return pending.map(([place]) => place).filter((place) => literalAt(item, place) !== undefined)
}

/** Undefined where there is no literal. */
function literalAt(root: unknown, place: Place): unknown {
  let value = root
  for (const key of place) value = isContainer(value) && Object.hasOwn(value, key) ? value[key] : undefined
  // A small bigint equals the number.
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value
  return Object(value) === value ? undefined : value
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isFlexible(value)
}

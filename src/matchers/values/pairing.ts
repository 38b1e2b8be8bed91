import { candidatesByLiteral } from './candidates.ts'
import type { Refusal } from './consult.ts'
import { UNEQUAL } from './expected.ts'
import type { ArrayPattern } from './kinds.ts'
import type { Pairing } from './pair-up.ts'
import { pairUp } from './pair-up.ts'

export interface Paired {
  readonly pairing: Pairing
  /** Unknown if the pattern would match, were each function that could not tell to accept. */
  readonly refusal: Refusal | undefined
}

/** Gives each item of a pattern an element of its own, as far as that can be done. */
export function pairWith(
  pattern: ArrayPattern,
  elements: readonly unknown[],
  refusalOfPair: (item: number, element: number) => Refusal | undefined,
): Paired {
  const { items, allowsMore } = pattern
  const isComplete = (pairing: Pairing) =>
    (allowsMore || items.length === elements.length) && !Array.prototype.includes.call(pairing, -1)
  const pairBy = (fits: (item: number, element: number) => boolean) =>
    pairUp(items.length, elements.length, candidatesByLiteral(items, elements), fits)
  let unknown: Refusal | undefined
  const pairing = pairBy((item, element) => {
    const refusal = refusalOfPair(item, element)
    if (refusal?.isUnknown) unknown = refusal
    return !refusal
  })
  if (isComplete(pairing)) return { pairing, refusal: undefined }
  if (!unknown) return { pairing, refusal: UNEQUAL }
  const hopeful = pairBy((item, element) => {
    const refusal = refusalOfPair(item, element)
    return !refusal || refusal.isUnknown === true
  })
  return isComplete(hopeful) ? { pairing: hopeful, refusal: unknown } : { pairing, refusal: UNEQUAL }
}

/** The indexes of the elements that no item took. */
export function* untaken(pairing: Pairing, elementCount: number): Generator<number> {
  const isTaken = new Uint8Array(elementCount)
  for (let item = 0; item < pairing.length; item++) if (pairing[item]! >= 0) isTaken[pairing[item]!] = 1
  for (let element = 0; element < elementCount; element++) if (!isTaken[element]) yield element
}

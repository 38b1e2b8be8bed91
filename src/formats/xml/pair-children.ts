import type { PairVisitor } from '../align.ts'
import { align, byPosition } from '../align.ts'
import { groupFields } from '../url/percent-decode.ts'
import type { Child, Meanings } from './meaning.ts'
import type { XmlElement } from './tree.ts'
import { ELEMENT } from './tree.ts'

/** How many attributes and children are looked at, to guess how alike two elements are. */
const SAMPLED = 16
/** Among how many elements of its name a look-alike is sought. */
const LOOKALIKES = 20

/** The children of one element. */
export interface Side {
  readonly children: readonly Child[]
  readonly meanings: Meanings
}

export function nameOf(child: Child): string {
  return typeof child === 'string' ? '' : child.localName!
}

/** Visits the children that have no equal in their place, each with its likeliest counterpart. */
export function pairInOrder(wanted: Side, got: Side, visit: PairVisitor): void {
  align(wanted.children.length, got.children.length, (a, b) => distance(wanted, a, got, b), visit)
}

/** Visits the children that have no equal anywhere among their siblings. */
export function pairInAnyOrder(wanted: Side, got: Side, visit: PairVisitor): void {
  const [wantedTexts, gotTexts] = [textsOf(wanted), textsOf(got)]
  byPosition(wantedTexts.length, gotTexts.length, (a, b) =>
    visit(wantedTexts[a ?? Infinity], gotTexts[b ?? Infinity]),
  )

  // Reversed, so that the earliest is the cheapest to take.
  const spare = groupFields(
    surplus(got, wanted)
      .reverse()
      .map((index) => [nameOf(got.children[index]!), index]),
  )
  for (const a of surplus(wanted, got)) {
    const namesakes = spare.get(nameOf(wanted.children[a]!)) ?? []
    const distances = namesakes.slice(-LOOKALIKES).map((b) => distance(wanted, a, got, b))
    const nearest = distances.lastIndexOf(Math.min(...distances)) - distances.length
    visit(a, namesakes.splice(nearest, 1)[0])
  }
  for (const namesakes of spare.values()) for (const b of namesakes.reverse()) visit(undefined, b)
}

function textsOf({ children }: Side): number[] {
  return [...children.keys()].filter((index) => typeof children[index] === 'string')
}

/** The indexes of the elements of `side` that are left when each of `other` has taken an equal one. */
function surplus(side: Side, other: Side): number[] {
  const counts = new Map<number | string, number>()
  for (const index of other.children.keys()) {
    const meaning = meaningAt(other, index)
    counts.set(meaning, (counts.get(meaning) ?? 0) + 1)
  }
  return [...side.children.keys()].filter((index) => {
    const meaning = meaningAt(side, index)
    const left = counts.get(meaning)
    if (left) counts.set(meaning, left - 1)
    return !left && typeof meaning === 'number'
  })
}

export function meaningAt({ children, meanings }: Side, index: number): number | string {
  const child = children[index]!
  return typeof child === 'string' ? child : meanings[child.rank]!
}

function distance(wanted: Side, a: number, got: Side, b: number): number {
  if (meaningAt(wanted, a) === meaningAt(got, b)) return 0
  const [left, right] = [wanted.children[a]!, got.children[b]!]
  if (nameOf(left) !== nameOf(right)) return 1
  if (typeof left === 'string' || typeof right === 'string') return 0.9
  const [own, others] = [featuresOf(left, wanted.meanings), featuresOf(right, got.meanings)]
  const shared = own.filter((feature) => others.includes(feature)).length
  return 0.9 - (0.4 * shared) / Math.max(own.length, others.length, 1)
}

function featuresOf(element: XmlElement, meanings: Meanings): Array<string | number> {
  const features: Array<string | number> = []
  for (let one = element.firstAttribute; one && features.length < SAMPLED; one = one.nextAttribute)
    features.push(one.value)
  for (let child = element.firstChild; child && features.length < SAMPLED; child = child.nextSibling)
    if (child.nodeType === ELEMENT) features.push(meanings[child.rank]!)
  return features
}

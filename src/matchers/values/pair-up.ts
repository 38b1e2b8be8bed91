import { UnjudgeableError } from '../../platform/errors.ts'

/** Beyond a few for each item. Items that no index narrows down need up to one for each pair. */
const MAX_TRIALS = 20_000_000

/** For each item, the index of the element that it takes, or -1. */
export type Pairing = ArrayLike<number>

/** The elements that an item may fit. Those before `next` are all taken. */
export interface Candidates {
  /** Undefined stands for every element. */
  readonly indexes: number[] | undefined
  next: number
}

/**
 * A maximum bipartite matching. Each item first takes a free element, and one that finds none has
 * others move aside, along the shortest chain. Written here because `fits` must be asked lazily.
 */
export function pairUp(
  itemCount: number,
  elementCount: number,
  candidatesOf: (item: number) => Candidates,
  fits: (item: number, element: number) => boolean,
): Pairing {
  const elementOf = new Int32Array(itemCount).fill(-1)
  const itemOf = new Int32Array(elementCount).fill(-1)
  /** The item from which the search came to an element. */
  const cameFrom = new Int32Array(elementCount)
  // A search that fails leaves its marks, since what it reached leads nowhere for the next one either.
  const reachedIn = new Int32Array(elementCount)
  let search = 1
  let trialsLeft = MAX_TRIALS + 4 * itemCount
  let freeCount = elementCount

  function countTrial(): void {
    if (trialsLeft-- > 0) return
    throw new UnjudgeableError(
      `pairing its ${elementCount} elements with ${itemCount} items takes over ${MAX_TRIALS} trials. Give each item a literal that tells it apart, such as an id`,
    )
  }

  function takeFree(item: number): void {
    const candidates = candidatesOf(item)
    const { indexes } = candidates
    for (let at = candidates.next; at < (indexes?.length ?? elementCount); at++) {
      const element = indexes?.[at] ?? at
      countTrial()
      if (itemOf[element]! >= 0) {
        if (at === candidates.next) candidates.next++
      } else if (fits(item, element)) {
        cameFrom[element] = item
        return shiftAlong(element)
      }
    }
  }

  function takeByMovingOthers(start: number): void {
    const queue = [start]
    for (const item of queue) {
      const { indexes } = candidatesOf(item)
      for (let at = 0; at < (indexes?.length ?? elementCount); at++) {
        const element = indexes?.[at] ?? at
        countTrial()
        if (reachedIn[element] === search || !fits(item, element)) continue
        reachedIn[element] = search
        cameFrom[element] = item
        if (itemOf[element]! < 0) {
          search++
          return shiftAlong(element)
        }
        queue.push(itemOf[element]!)
      }
    }
  }

  /** Gives a free element to the item that reached it, that item's former element to the one before, and so on. */
  function shiftAlong(free: number): void {
    freeCount--
    for (let element = free; element >= 0;) {
      const item = cameFrom[element]!
      const former = elementOf[item]!
      elementOf[item] = element
      itemOf[element] = item
      element = former
    }
  }

  for (let item = 0; item < itemCount; item++) takeFree(item)
  for (let item = 0; item < itemCount && freeCount > 0; item++)
    if (elementOf[item]! < 0) takeByMovingOthers(item)
  return elementOf
}

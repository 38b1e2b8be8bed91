import type { Declaration } from './declaration.ts'

/**
 * When an expectation may take a request. `ordered`: once every earlier one has been called, or needs
 * no call. `strict`: once every earlier one has reached its minimum. `unordered`: always.
 */
export type Order = 'ordered' | 'strict' | 'unordered'

/** Whether an expectation keeps later ones waiting. */
export const HOLDS_UP: Readonly<Record<Order, (expectation: Declaration) => boolean>> = {
  ordered: (expectation) => expectation.calls === 0 && expectation.min > 0,
  strict: (expectation) => expectation.calls < expectation.min,
  unordered: () => false,
}

/** Gives a stretch of time to the expectations that `declare` adds. */
export type During = (start: number, end: number, declare: () => void) => void

/** The order of a server's expectations: which of them waits for which. */
export class Sequence {
  readonly #holdsUp: (expectation: Declaration) => boolean
  /** Sorted by `lastPlace`. */
  readonly #expectations: Declaration[] = []
  /** No expectation before this index holds others up. */
  #frontier = 0
  #places = 0
  #isInGroup = false

  constructor(order: Order) {
    this.#holdsUp = HOLDS_UP[order]
  }

  add(expectation: Declaration): void {
    if (!this.#isInGroup) this.#places++
    expectation.firstPlace = this.#places
    expectation.lastPlace = this.#places
    this.#expectations.push(expectation)
  }

  /** Expectations added while `declare` runs share one place. */
  group(declare: () => void): void {
    if (this.#isInGroup) return declare()
    this.#places++
    this.#isInGroup = true
    try {
      declare()
    } finally {
      this.#isInGroup = false
    }
  }

  /** A group in which an expectation waits only for those whose time ended before its own began. */
  overlapping(declareAll: (during: During) => void): void {
    if (this.#isInGroup) return declareAll((_start, _end, declare) => declare())
    const from = this.#expectations.length
    const times = new Map<Declaration, readonly [start: number, end: number]>()
    const during: During = (start, end, declare) => {
      const before = this.#expectations.length
      declare()
      for (const expectation of this.#expectations.slice(before)) times.set(expectation, [start, end])
    }
    this.group(() => declareAll(during))

    const moments = [...new Set([...times.values()].flat())].toSorted((a, b) => a - b)
    const placeAt = new Map(moments.map((moment, index) => [moment, this.#places + index]))
    this.#places += moments.length
    const members = this.#expectations.splice(from)
    for (const expectation of members) {
      const [start, end] = times.get(expectation) ?? [-Infinity, Infinity]
      expectation.firstPlace = placeAt.get(start) ?? expectation.firstPlace
      expectation.lastPlace = placeAt.get(Math.max(start, end)) ?? this.#places
    }
    for (const expectation of members.toSorted(byLastPlace)) this.#expectations.push(expectation)
    this.reconsider()
  }

  /** Takes over expectations that already have their places. */
  adopt(expectations: readonly Declaration[]): void {
    for (const expectation of expectations.toSorted(byLastPlace)) {
      this.#expectations.push(expectation)
      this.#places = expectation.lastPlace
    }
  }

  /** Call when an expectation that had stopped holding others up may do so again. */
  reconsider(): void {
    this.#frontier = 0
  }

  /** The expectation that keeps this one from taking a request. */
  blockerOf(expectation: Declaration): Declaration | undefined {
    let first = this.#expectations[this.#frontier]
    while (first && !this.#holdsUp(first)) {
      this.#frontier++
      first = this.#expectations[this.#frontier]
    }
    const isBlocked = first && first.lastPlace < expectation.firstPlace && !expectation.forbids
    return isBlocked ? first : undefined
  }
}

function byLastPlace(a: Declaration, b: Declaration): number {
  return a.lastPlace - b.lastPlace
}

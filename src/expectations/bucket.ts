import type { Landmark } from '../matchers/landmarks.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import type { BufferedRequest } from '../request/request.ts'
import type { Declaration } from './declaration.ts'

/** Fewer declarations than this are quicker to try one by one. */
const CROWD = 32
/** A division must set at least this share of a bucket apart, so that divisions nest only a few deep. */
const LEAST_SHARE = 1 / 8

/** Declarations with one shape of URL, in the order that they were made. */
export class Bucket {
  readonly declarations: Declaration[] = []
  #firstUnspent = 0
  #division: Division | undefined
  #nextDivisionAt = CROWD

  /** Remembered, so that a long used-up run of declarations on one URL costs nothing. */
  get firstUnspent(): number {
    while (this.declarations[this.#firstUnspent]?.isSpent) this.#firstUnspent++
    return this.#firstUnspent
  }

  add(declaration: Declaration): void {
    this.declarations.push(declaration)
    this.#division?.add(declaration)
  }

  /** This bucket, or for a crowded one those parts of it whose landmarks the request has. */
  partsFor(request: BufferedRequest): Bucket[] {
    const { length } = this.declarations
    if (length >= this.#nextDivisionAt) {
      this.#nextDivisionAt = 2 * length
      this.#division = divide(this.declarations)
    }
    return this.#division?.partsFor(request) ?? [this]
  }
}

/** A bucket's declarations by the literal that each needs at one place. */
class Division {
  readonly #landmark: Landmark
  readonly #byValue = new Map<string, Bucket>()
  readonly #others = new Bucket()

  constructor(landmark: Landmark) {
    this.#landmark = landmark
  }

  add(declaration: Declaration): void {
    const value = landmarksOf(declaration).find(({ place }) => place === this.#landmark.place)?.value
    if (value === undefined) return this.#others.add(declaration)
    const bucket = this.#byValue.get(value) ?? new Bucket()
    this.#byValue.set(value, bucket)
    bucket.add(declaration)
  }

  /** Undefined when the request cannot be read yet or is past a limit, which the checks must find for themselves. */
  partsFor(request: BufferedRequest): Bucket[] | undefined {
    let values: readonly string[] = []
    try {
      values = this.#landmark.read(request)
    } catch (error) {
      if (!(error instanceof MalformedBodyError)) return undefined
    }
    const parts = [...new Set(values)].flatMap((value) => this.#byValue.get(value) ?? [])
    return [...parts, this.#others].flatMap((part) => part.partsFor(request))
  }
}

/** By the place that leaves the fewest declarations together. */
function divide(declarations: readonly Declaration[]): Division | undefined {
  let best: Landmark | undefined
  let mostSetApart = LEAST_SHARE * declarations.length
  for (const atPlace of Map.groupBy(declarations.flatMap(landmarksOf), ({ place }) => place).values()) {
    const groups = [...Map.groupBy(atPlace, ({ value }) => value).values()]
    const setApart = atPlace.length - groups.reduce((largest, { length }) => Math.max(largest, length), 0)
    if (setApart <= mostSetApart) continue
    mostSetApart = setApart
    best = atPlace[0]
  }
  const division = best && new Division(best)
  for (const declaration of declarations) division?.add(declaration)
  return division
}

/** One for each place. A `never()` expectation has none, since it also acts on a request that it cannot read. */
function landmarksOf({ checks, forbids }: Declaration): Landmark[] {
  const all = forbids ? [] : checks.flatMap((check) => check.landmarks?.() ?? [])
  return [...new Map(all.map((landmark) => [landmark.place, landmark])).values()]
}

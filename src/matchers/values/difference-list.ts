import type { Difference } from './difference.ts'

const COLLECTED = 100

/** Keeps a check's first differences and counts the rest, since a body can differ in millions of places. */
export class DifferenceList {
  readonly #kept: Difference[] = []
  #count = 0
  #hasSure = false

  get count(): number {
    return this.#count
  }

  get isFull(): boolean {
    return this.#count >= COLLECTED
  }

  /** Whether one of them is no mere "could not tell". */
  get hasSure(): boolean {
    return this.#hasSure
  }

  /** Whether further differences are only counted. */
  get isSettled(): boolean {
    return this.#hasSure && this.isFull
  }

  /** `describe` is called only if the difference may be kept. */
  add(describe: () => Difference): void {
    if (!this.isSettled) {
      const difference = describe()
      // A sure difference decides the verdict, so it takes the last place however late it comes.
      this.#kept[Math.min(this.#count, COLLECTED - 1)] = difference
      this.#hasSure ||= !difference.isUnknown
    }
    this.#count++
  }

  /** As `add`, for a list that is settled. */
  countOne(): void {
    this.#count++
  }

  /** Goes back to when it held `count` differences, and was not yet full. */
  truncate(count: number): void {
    this.#count = count
    this.#kept.length = count
    this.#hasSure = this.#kept.some(({ isUnknown }) => !isUnknown)
  }

  toArray(): Difference[] {
    const more = this.#count - this.#kept.length
    return more > 0 ? this.#kept.with(-1, { ...this.#kept.at(-1)!, more }) : this.#kept
  }
}

import type { Steps } from '../platform/maybe-async.ts'
import type { RecordedRequest, RequestFailureKind } from '../traffic/recorded-request.ts'
import type { Declaration } from './declaration.ts'
import { PathIndex } from './path-index.ts'

/**
 * When an expectation may take a request. `ordered`: once every earlier one has been called, or needs
 * no call. `strict`: once every earlier one has reached its minimum. `unordered`: always.
 */
export type Order = 'ordered' | 'strict' | 'unordered'

/** Whether an expectation keeps later ones waiting. */
export const HOLDS_UP: Readonly<Record<Order, (declaration: Declaration) => boolean>> = {
  ordered: (declaration) => declaration.calls === 0 && declaration.min > 0,
  strict: (declaration) => declaration.calls < declaration.min,
  unordered: () => false,
}

export type Choice =
  | { readonly failure?: undefined; readonly declaration: Declaration }
  | {
      readonly failure: RequestFailureKind
      readonly declaration?: Declaration | undefined
      readonly waitingFor?: Declaration | undefined
    }

/** The expectations and stubs of a server, and the one declaration that gives a request to one of them. */
export class Declarations {
  readonly order: Order
  readonly #expectations = new PathIndex(false)
  readonly #stubs = new PathIndex(true)
  /** No expectation before this index holds others up. */
  #frontier = 0
  #places = 0
  #groupDepth = 0

  constructor(order: Order) {
    this.order = order
  }

  get expectations(): readonly Declaration[] {
    return this.#expectations.declarations
  }

  get stubs(): readonly Declaration[] {
    return this.#stubs.declarations
  }

  get isSatisfied(): boolean {
    return this.expectations.every((declaration) => declaration.calls >= declaration.min)
  }

  add(declaration: Declaration): void {
    declaration.number = (declaration.isStub ? this.#stubs : this.#expectations).declarations.push(
      declaration,
    )
    declaration.place = this.#groupDepth > 0 ? this.#places : ++this.#places
  }

  /** Expectations added while `declare` runs share one place. */
  group(declare: () => void): void {
    if (this.#groupDepth++ === 0) this.#places++
    try {
      declare()
    } finally {
      this.#groupDepth--
    }
  }

  /** Call after changing a declaration that requests may already have been tried against. */
  reconsider(): void {
    this.#frontier = 0
    this.#expectations.invalidate()
    this.#stubs.invalidate()
  }

  /** Whether some declaration names the request's URL. */
  names(entry: RecordedRequest): boolean {
    return [this.#expectations, this.#stubs].some((index) =>
      [...index.candidates(entry, false)].some((declaration) => declaration.names(entry)),
    )
  }

  /** Changes no count: the caller takes the call, before any other request is chosen for. */
  *choose(entry: RecordedRequest): Steps<Choice> {
    let early: Choice | undefined
    for (const declaration of this.#expectations.candidates(entry, true)) {
      if (declaration.isSpent) continue
      const waitingFor = this.#blockerOf(declaration)
      if ((waitingFor && early) || !(yield* declaration.matches(entry))) continue
      if (declaration.max === 0) return { failure: 'forbidden', declaration }
      if (!waitingFor) return { declaration }
      early = { failure: 'out-of-order', declaration, waitingFor }
    }
    if (early) return early
    for (const declaration of this.#expectations.candidates(entry, false)) {
      if (declaration.isSpent && (yield* declaration.matches(entry)))
        return { failure: 'exhausted', declaration }
    }
    for (const declaration of this.#stubs.candidates(entry, false)) {
      if (yield* declaration.matches(entry)) return { declaration }
    }
    return { failure: 'unexpected' }
  }

  #blockerOf(declaration: Declaration): Declaration | undefined {
    const { expectations } = this
    const holdsUp = HOLDS_UP[this.order]
    while (this.#frontier < expectations.length && !holdsUp(expectations[this.#frontier]!)) this.#frontier++
    const first = expectations[this.#frontier]
    return first && first.place < declaration.place && declaration.max > 0 ? first : undefined
  }
}

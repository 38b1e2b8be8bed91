import type { Steps } from '../platform/maybe-async.ts'
import type { Entry, RequestFailureKind } from './entry.ts'
import { RuleIndex } from './rule-index.ts'
import type { Rule } from './rule.ts'

/**
 * When an expectation may take a request. `ordered`: once every earlier one has been called, or needs
 * no call. `strict`: once every earlier one has reached its minimum. `unordered`: always.
 */
export type Order = 'ordered' | 'strict' | 'unordered'

/** Whether an expectation keeps later ones waiting. */
export const HOLDS_UP: Readonly<Record<Order, (rule: Rule) => boolean>> = {
  ordered: (rule) => rule.calls === 0 && rule.min > 0,
  strict: (rule) => rule.calls < rule.min,
  unordered: () => false,
}

export type Choice =
  | { readonly failure?: undefined; readonly rule: Rule }
  | {
      readonly failure: RequestFailureKind
      readonly rule?: Rule | undefined
      readonly waitingFor?: Rule | undefined
    }

/** The expectations and stubs of a server, and the one rule that gives a request to one of them. */
export class Ledger {
  readonly order: Order
  readonly #expectations = new RuleIndex(false)
  readonly #stubs = new RuleIndex(true)
  /** No expectation before this index holds others up. */
  #frontier = 0
  #places = 0
  #groupDepth = 0

  constructor(order: Order) {
    this.order = order
  }

  get expectations(): readonly Rule[] {
    return this.#expectations.rules
  }

  get stubs(): readonly Rule[] {
    return this.#stubs.rules
  }

  get isSatisfied(): boolean {
    return this.expectations.every((rule) => rule.calls >= rule.min)
  }

  add(rule: Rule): void {
    rule.number = (rule.isStub ? this.#stubs : this.#expectations).rules.push(rule)
    rule.place = this.#groupDepth > 0 ? this.#places : ++this.#places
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

  /** Call after changing a rule that requests may already have been tried against. */
  reconsider(): void {
    this.#frontier = 0
    this.#expectations.invalidate()
    this.#stubs.invalidate()
  }

  /** Whether some rule names the request's URL. */
  names(entry: Entry): boolean {
    return [this.#expectations, this.#stubs].some((index) =>
      [...index.candidates(entry, false)].some((rule) => rule.names(entry)),
    )
  }

  /** Changes no count: the caller takes the call, before any other request is chosen for. */
  *choose(entry: Entry): Steps<Choice> {
    let early: Choice | undefined
    for (const rule of this.#expectations.candidates(entry, true)) {
      if (rule.isSpent) continue
      const waitingFor = this.#blockerOf(rule)
      if ((waitingFor && early) || !(yield* rule.matches(entry))) continue
      if (rule.max === 0) return { failure: 'forbidden', rule }
      if (!waitingFor) return { rule }
      early = { failure: 'out-of-order', rule, waitingFor }
    }
    if (early) return early
    for (const rule of this.#expectations.candidates(entry, false)) {
      if (rule.isSpent && (yield* rule.matches(entry))) return { failure: 'exhausted', rule }
    }
    for (const rule of this.#stubs.candidates(entry, false)) {
      if (yield* rule.matches(entry)) return { rule }
    }
    return { failure: 'unexpected' }
  }

  #blockerOf(rule: Rule): Rule | undefined {
    const { expectations } = this
    const holdsUp = HOLDS_UP[this.order]
    while (this.#frontier < expectations.length && !holdsUp(expectations[this.#frontier]!)) this.#frontier++
    const first = expectations[this.#frontier]
    return first && first.place < rule.place && rule.max > 0 ? first : undefined
  }
}

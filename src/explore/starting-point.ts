import type { Declaration } from '../expectations/declaration.ts'
import type { ServerCore } from '../server/core.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** What a server had declared when `explore` was called, and the way back to that. */
export class StartingPoint {
  readonly #core: ServerCore
  readonly #wasOptional: ReadonlyMap<Declaration, boolean>
  readonly #cancellations = new Set<unknown>()

  constructor(core: ServerCore) {
    const { expectations, stubs } = core.state.declarations
    this.#core = core
    this.#wasOptional = new Map([...expectations, ...stubs].map((each) => [each, each.isOptional]))
  }

  /** A fresh state with those declarations, and no calls. */
  restore(): ServerState {
    return this.#resetTo([...this.#wasOptional.keys()])
  }

  /** Leaves what can never be unmet: the stubs, and the `never()` expectations. */
  leave(): void {
    this.#resetTo([...this.#wasOptional.keys()].filter(({ isStub, forbids }) => isStub || forbids))
  }

  /** Whether an error comes of a call that one of our resets cut off, which is not the app's fault. */
  caused(error: unknown): boolean {
    const chain = new Set<unknown>()
    for (let link = error; link && !chain.has(link); link = (link as Error).cause) chain.add(link)
    return [...chain].some((link) => this.#cancellations.has(link))
  }

  #resetTo(declarations: readonly Declaration[]): ServerState {
    const ended = this.#core.state
    // A request that is still on its way to the old state must not use up a count of the new.
    ended.alterVerdict = () => ({ type: 'aborted' })
    this.#core.reset()
    this.#cancellations.add(ended.cancellation)
    const { state } = this.#core
    if (state === ended) return state
    for (const declaration of declarations) declaration.isOptional = this.#wasOptional.get(declaration)!
    state.declarations.adopt(declarations)
    return state
  }
}

/** After a fault the app may rightly stop short, or skip a step. So no expectation needs a call, now or later. */
export function waiveExpectations(state: ServerState): void {
  let waived = 0
  const waive = () => {
    const { expectations } = state.declarations
    if (expectations.at(-1)?.number === waived) return
    for (const expectation of expectations) expectation.isOptional = true
    waived = expectations.at(-1)?.number ?? 0
  }
  waive()
  state.listeners.add(waive)
}

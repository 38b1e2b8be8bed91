import type { Declaration } from '../expectations/declaration.ts'
import type { CustomMatcher, RequestMatcher } from '../matchers/matcher.ts'
import { toCheck } from '../matchers/matcher.ts'
import { refuse, requireName } from '../platform/arguments.ts'
import type { PathParams } from '../request/request.ts'
import type { Responder } from '../responses/responder.ts'
import { toReplyCreator } from '../responses/responder.ts'
import type { JournalEntry } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'

/** What `server.expect()` and `server.stub()` return. Each method adds to it and returns it. */
export interface Expectation<Params = PathParams> {
  /** Adds a condition. */
  andExpect<More = {}>(matcher: RequestMatcher<More> | CustomMatcher<Params>): Expectation<Params & More>
  /** Gives it a label for reports. */
  named(label: string): Expectation<Params>
  /**
   * Each call gets the next response, and the last one repeats. With several responses and no
   * count, one call for each is expected.
   */
  andRespond(...responses: Array<Responder<Params>>): Expectation<Params>
  /** The requests that it took, as far as the journal still holds them. */
  readonly requests: ReadonlyArray<JournalEntry<Params>>
}

export class ExpectationBuilder {
  readonly #state: ServerState
  readonly #declaration: Declaration
  readonly #requestsBefore: number

  constructor(state: ServerState, declaration: Declaration) {
    this.#state = state
    this.#declaration = declaration
    this.#requestsBefore = state.journal.total
    state.declarations.add(declaration)
    state.changed()
  }

  get requests(): JournalEntry[] {
    return this.#state.journal.entries.filter((entry) => entry.declaration === this.#declaration)
  }

  andExpect(matcher: unknown, ...extra: unknown[]): this {
    if (extra.length > 0)
      refuse('andExpect()', 'one matcher. Chain another andExpect() for the next', extra[0])
    this.#declaration.addCheck(toCheck('andExpect()', matcher))
    return this.#changed()
  }

  named(label: string): this {
    requireName('named()', label)
    this.#declaration.label = label
    return this.#changed()
  }

  andRespond(...responses: unknown[]): this {
    if (responses.length === 0) refuse('andRespond()', 'a response', undefined)
    const declaration = this.#declaration
    const creators = responses.map(toReplyCreator)
    for (const creator of creators) declaration.responses.push(creator)
    return this.#changed()
  }

  #changed(): this {
    if (this.#state.journal.total > this.#requestsBefore) this.#state.declarations.reconsider()
    this.#state.changed()
    return this
  }
}

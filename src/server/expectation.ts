import type { JournalEntry } from '../expectations/entry.ts'
import type { Rule } from '../expectations/rule.ts'
import type { Session } from '../expectations/session.ts'
import type { CustomMatcher, RequestMatcher } from '../matchers/matcher.ts'
import { toCheck } from '../matchers/matcher.ts'
import { refuse, requireName } from '../platform/arguments.ts'
import type { PathParams } from '../request/request.ts'
import type { Responder } from '../responses/responder.ts'
import { toReplyCreator } from '../responses/responder.ts'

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

export class Declaration {
  readonly #session: Session
  readonly #rule: Rule
  readonly #requestsBefore: number

  constructor(session: Session, rule: Rule) {
    this.#session = session
    this.#rule = rule
    this.#requestsBefore = session.journal.total
    session.ledger.add(rule)
    session.changed()
  }

  get requests(): JournalEntry[] {
    return this.#session.journal.entries.filter((entry) => entry.rule === this.#rule)
  }

  andExpect(matcher: unknown, ...extra: unknown[]): this {
    if (extra.length > 0)
      refuse('andExpect()', 'one matcher. Chain another andExpect() for the next', extra[0])
    this.#rule.addCheck(toCheck('andExpect()', matcher))
    return this.#changed()
  }

  named(label: string): this {
    requireName('named()', label)
    this.#rule.label = label
    return this.#changed()
  }

  andRespond(...responses: unknown[]): this {
    if (responses.length === 0) refuse('andRespond()', 'a response', undefined)
    const rule = this.#rule
    const creators = responses.map(toReplyCreator)
    for (const creator of creators) rule.responses.push(creator)
    return this.#changed()
  }

  #changed(): this {
    if (this.#session.journal.total > this.#requestsBefore) this.#session.ledger.reconsider()
    this.#session.changed()
    return this
  }
}

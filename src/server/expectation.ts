import type { Declaration } from '../expectations/declaration.ts'
import type { CustomMatcher, RequestMatcher } from '../matchers/matcher.ts'
import { toCheck } from '../matchers/matcher.ts'
import { refuse, requireName } from '../platform/arguments.ts'
import { captureCallSite } from '../platform/call-site.ts'
import type { PathParams } from '../request/request.ts'
import type { Responder } from '../responses/responder.ts'
import { toReplyCreator } from '../responses/responder.ts'
import type { JournalEntry } from '../traffic/recorded-request.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { ServerCore } from './core.ts'
import { addLateCheck } from './late-check.ts'
import type { NextRequestOptions } from './next-request.ts'
import { nextRequest } from './next-request.ts'

/** What `server.expect()` and `server.stub()` return. `andExpect`, `named` and `andRespond` add to it and return it. */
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
  /**
   * The earliest request that it took and that no earlier call of this has given. Waits for one if
   * need be, and rejects with the report if none comes.
   * @example const { id } = (await order.nextRequest()).json()
   */
  nextRequest(options?: NextRequestOptions): Promise<JournalEntry<Params>>
  /** Withdraws it. The journal keeps its calls. */
  remove(): void
}

export class ExpectationBuilder {
  readonly #core: ServerCore
  readonly #declaration: Declaration
  readonly #firstState: ServerState

  constructor(core: ServerCore, declaration: Declaration) {
    const { state } = core
    this.#core = core
    this.#declaration = declaration
    this.#firstState = state
    state.declarations.add(declaration)
    state.changed()
  }

  get requests(): JournalEntry[] {
    return this.#state.journal.entries.filter((entry) => entry.declaration === this.#declaration)
  }

  andExpect(matcher: unknown, ...extra: unknown[]): this {
    if (extra.length > 0)
      refuse('andExpect()', 'one matcher. Chain another andExpect() for the next', extra[0])
    const declaration = this.#declaration
    const check = toCheck('andExpect()', matcher)
    if (declaration.calls > 0 && !declaration.isStub) addLateCheck(this.#state, declaration, check)
    else declaration.addCheck(check)
    return this.#changed()
  }

  named(label: string): this {
    requireName('named()', label)
    this.#declaration.label = label
    return this.#changed()
  }

  andRespond(...responses: unknown[]): this {
    if (responses.length === 0) refuse('andRespond()', 'a response', undefined)
    const creators = responses.map(toReplyCreator)
    for (const creator of creators) this.#declaration.responses.push(creator)
    return this.#changed()
  }

  nextRequest(options: NextRequestOptions = {}): Promise<JournalEntry> {
    const site = captureCallSite(Reflect.get(this, 'nextRequest'))
    return nextRequest(this.#state, this.#declaration, options, site)
  }

  remove(): void {
    this.#state.declarations.remove(this.#declaration)
    this.#state.changed()
  }

  /** The state that it was declared in, unless `explore` has carried it over to the current one. */
  get #state(): ServerState {
    const { state } = this.#core
    return state.declarations.hasAdopted(this.#declaration) ? state : this.#firstState
  }

  #changed(): this {
    const state = this.#state
    state.declarations.noteChange(this.#declaration)
    state.changed()
    return this
  }
}

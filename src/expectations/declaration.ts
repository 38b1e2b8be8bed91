import type { UrlPattern } from '../formats/url/pattern.ts'
import type { Check, Scope } from '../matchers/matcher.ts'
import { flatten } from '../matchers/matcher.ts'
import type { Difference } from '../matchers/values/difference.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { Steps } from '../platform/maybe-async.ts'
import { isPromise } from '../platform/maybe-async.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { ReplyCreator } from '../responses/reply.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { Count } from './count.ts'

/** Thrown by `matches` when the answer depends on a body that is still on its way. */
export const BODY_NEEDED = Symbol('body needed')

/** An expectation or a stub. */
export class Declaration implements Scope {
  readonly base: UrlPattern | undefined
  readonly isAirtight: boolean
  readonly site: CallSite | undefined
  ignoresMatrix = false
  /** Cheapest first, and the URL before whatever reads its parameters. */
  checks: readonly Check[] = []
  readonly responses: ReplyCreator[] = []
  label: string | undefined
  isStub = false
  /** It needs no call, whatever its count. */
  isOptional = false
  /** From 1, among the expectations or among the stubs. */
  number = 0
  /** Its place in the order, which `inAnyOrder` lets several share. */
  place = 0
  calls = 0
  /** What `src/msw` has made of it. */
  handler: unknown
  readonly #min: number | undefined
  readonly #max: number | undefined

  constructor(check: Check, server: Pick<Scope, 'base' | 'isAirtight'>, count?: Count, site?: CallSite) {
    this.base = server.base
    this.isAirtight = server.isAirtight
    this.site = site
    this.#min = count?.min
    this.#max = count?.max
    this.addCheck(check)
  }

  get min(): number {
    return this.isOptional ? 0 : (this.#min ?? (this.responses.length || 1))
  }

  get max(): number {
    return this.#max ?? (this.responses.length || 1)
  }

  /** A `never()` expectation is never spent: it stays to catch requests. */
  get isSpent(): boolean {
    return this.calls > 0 && this.calls >= this.max
  }

  get pattern(): UrlPattern | undefined {
    return this.checks.find((check) => check.target?.pattern)?.target?.pattern?.(this)
  }

  addCheck(check: Check): void {
    const cost = (part: Check) => (part.method ? 0 : part.target ? 1 : part.readsBody ? 3 : 2)
    this.checks = [...this.checks, ...flatten(check)].toSorted((a, b) => cost(a) - cost(b))
    this.ignoresMatrix ||= check.readsMatrix === true
  }

  *matches(entry: RecordedRequest): Steps<boolean> {
    entry.declaration = this
    entry.params = NO_PARAMS
    for (const check of this.checks) {
      if (check.readsBody && !entry.hasArrived) throw BODY_NEEDED
      const answer = check.differences(entry, this)
      const differences = isPromise(answer) ? ((yield answer) as readonly Difference[]) : answer
      if (check.isCustom) entry.answers.set(check, differences)
      if (differences.length > 0) return false
    }
    return true
  }

  /** Whether a URL matcher of this declaration fits the request. */
  names(entry: RecordedRequest, checks = this.checks): boolean {
    return checks.some((check) =>
      check.target
        ? (check.differences(entry, this) as readonly Difference[]).length === 0
        : this.names(entry, check.choices?.flatMap(flatten) ?? []),
    )
  }

  /** The response for the latest call. The last one repeats. */
  currentResponse(): ReplyCreator | undefined {
    return this.responses[Math.min(Math.max(this.calls, 1), this.responses.length) - 1]
  }
}

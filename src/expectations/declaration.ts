import type { UrlPattern } from '../formats/url/pattern.ts'
import type { Check, Scope } from '../matchers/matcher.ts'
import { flatten } from '../matchers/matcher.ts'
import type { CallSite } from '../platform/call-site.ts'
import type { Steps } from '../platform/maybe-async.ts'
import type { Limits } from '../request/limits.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { ReplyCreator } from '../responses/reply.ts'
import type { Count } from './count.ts'
import type { Fit, JudgedRequest } from './fit.ts'
import { fitOf } from './fit.ts'

/** The server's settings that bear on matching. */
export interface MatchSettings extends Pick<Scope, 'base' | 'isAirtight'> {
  readonly limits: Limits
}

const NONE_HANDED_OUT = { count: 0, lastNumber: 0 }

/** An expectation, a stub, or a matcher of the option `passthrough`. */
export class Declaration implements Scope {
  readonly base: UrlPattern | undefined
  readonly isAirtight: boolean
  readonly waitMs: number
  readonly site: CallSite | undefined
  ignoresMatrix = false
  seesMessages = false
  /** Cheapest first, and the URL before whatever reads its parameters. */
  checks: readonly Check[] = []
  readonly responses: ReplyCreator[] = []
  label: string | undefined
  isStub = false
  /** It needs no call, whatever its count. */
  isOptional = false
  isRemoved = false
  /** A `PathIndex` has filed it by its URL, as happens at the first request after it was made. */
  isFiled = false
  /** From 1, among the expectations or among the stubs. A removal leaves a gap. */
  number = 0
  /** Its stretch of the order. It waits for the expectations whose `lastPlace` is before its `firstPlace`. */
  firstPlace = 0
  lastPlace = 0
  calls = 0
  /** How many of its calls the journal no longer holds. */
  forgottenCalls = 0
  /** How many of its requests `nextRequest()` has given, and the journal's number for the last. */
  handedOut = NONE_HANDED_OUT
  /** What `src/msw` has made of it. */
  handler: unknown
  readonly #min: number | undefined
  readonly #max: number | undefined

  constructor(check: Check, settings: MatchSettings, count?: Count, site?: CallSite) {
    this.base = settings.base
    this.isAirtight = settings.isAirtight
    this.waitMs = settings.limits.waitMs
    this.site = site
    this.#min = count?.min
    this.#max = count?.max
    this.addCheck(check)
  }

  get kind(): 'stub' | 'expectation' {
    return this.isStub ? 'stub' : 'expectation'
  }

  get min(): number {
    if (this.isOptional || this.isStub || this.isRemoved) return 0
    return this.#min ?? (this.responses.length || 1)
  }

  get max(): number {
    return this.#max ?? (this.responses.length || 1)
  }

  /** A `never()` expectation. */
  get forbids(): boolean {
    return this.#max === 0 && !this.isStub
  }

  /** It has no calls left. A `never()` expectation is never spent: it stays to catch requests. */
  get isSpent(): boolean {
    return this.calls >= this.max && !this.forbids
  }

  get pattern(): UrlPattern | undefined {
    return this.checks.find((check) => check.target?.pattern)?.target?.pattern?.(this)
  }

  /** Set when one of its matchers can take a batch apart. */
  get batchOf(): Check['batchOf'] {
    return this.checks.find((check) => check.batchOf)?.batchOf
  }

  addCheck(check: Check): void {
    const checks = this.checks.length === 0 ? flatten(check) : [...this.checks, ...flatten(check)]
    this.checks = checks.every(followsCheaper) ? checks : checks.toSorted((a, b) => costOf(a) - costOf(b))
    this.ignoresMatrix ||= check.readsMatrix === true
    this.seesMessages ||= check.seesMessages === true
  }

  /** Makes it as it was before its first call. */
  forgetCalls(): void {
    this.calls = 0
    this.forgottenCalls = 0
    this.handedOut = NONE_HANDED_OUT
  }

  /** Leaves in `request.params` what its URL pattern captured. */
  fit(request: JudgedRequest): Steps<Fit> {
    request.params = NO_PARAMS
    return fitOf(request, this.checks, this)
  }

  /** The response for its next call. The last one repeats. */
  nextResponse(): ReplyCreator | undefined {
    const call = Math.min(this.calls + 1, this.max, this.responses.length)
    return this.responses[call - 1]
  }
}

/** Most checks come in order, and asking costs far less than sorting. */
function followsCheaper(check: Check, index: number, checks: readonly Check[]): boolean {
  return index === 0 || costOf(checks[index - 1]!) <= costOf(check)
}

function costOf(check: Check): number {
  if (check.method) return 0
  if (check.target) return 1
  return check.readsBody ? 3 : 2
}

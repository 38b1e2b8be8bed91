import type { Declaration } from '../expectations/declaration.ts'
import type { Declarations } from '../expectations/declarations.ts'
import { lighten } from '../matchers/values/lighten.ts'
import type { FailureRecord } from '../traffic/journal.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { allCandidates, likelyCandidates } from './candidates.ts'
import { closestDeclaration, compareWhole } from './closest.ts'
import type { Details } from './details.ts'
import { bodyHint, detailsOf, NO_DETAILS, whyNotTaken } from './details.ts'
import { momentOf, timingHint } from './moment.ts'
import { printable } from './printable.ts'
import type { Failure, RequestSummary } from './report.ts'
import { Secrets } from './secrets.ts'
import { suggestDeclaration } from './suggest.ts'
import { summarizeEntry, summarizeHead, summarizeWithLocation } from './summaries.ts'
import { unsetValuesOf } from './unset-values.ts'

/** How many different failures of one method and URL a later one is checked against, as their repeat. */
const REMEMBERED_PER_URL = 4

/** How many unexpected requests are compared with every declaration. Later ones are compared with the likeliest. */
export const THOROUGH_SEARCHES = 10

interface ExplainerOptions {
  readonly searches?: number
  /** It wants one more call, whatever its count. */
  readonly awaited?: Declaration | undefined
}

/** What a failed request was meant for, and how it missed. */
interface Diagnosis extends Details {
  readonly declaration: Declaration | undefined
  readonly suggestion?: string | undefined
}

/** Explains failed requests in their order, and pairs each with the expectation that it was meant for. */
export class Explainer {
  /** The failed requests that were meant for each expectation. */
  readonly pairs = new Map<Declaration, RequestSummary[]>()
  /** The declaration that the first failure concerns. */
  culprit: Declaration | undefined
  readonly #declarations: Declarations
  readonly #awaited: Declaration | undefined
  #searches: number
  /** The requests that each declaration took. */
  readonly #taken = new Map<Declaration | undefined, RecordedRequest[]>()
  readonly #earlier = new Map<string, Diagnosis[]>()

  constructor(
    declarations: Declarations,
    entries: readonly RecordedRequest[],
    options: ExplainerOptions = {},
  ) {
    this.#declarations = declarations
    this.#awaited = options.awaited
    this.#searches = options.searches ?? THOROUGH_SEARCHES
    for (const entry of entries) append(this.#taken, entry.declaration, entry)
  }

  explain(record: FailureRecord): Failure {
    const { kind, entry, waitingFor, cause } = record
    const secrets = new Secrets(entry)
    const { declaration, suggestion, ...details } = this.#diagnose(record, secrets)
    const request = entry ? summarizeEntry(entry) : summarizeRecord(record)
    if (declaration && this.#isWanted(declaration) && !entry?.declaration)
      append(this.pairs, declaration, request)
    this.culprit ??= declaration
    const hints = [timingHint(record, this.#taken), entry?.hint].filter((hint) => hint !== undefined)
    const failure = {
      kind,
      request,
      ...(declaration && { expectation: summarizeWithLocation(declaration) }),
      ...(waitingFor && {
        waitingFor: summarizeWithLocation(waitingFor),
        moment: momentOf(record, this.#taken, this.pairs.get(waitingFor)?.[0]),
      }),
      ...(cause !== undefined && { cause: printable(cause, 600, secrets) }),
      ...details,
      hints: [...details.hints, ...hints.map((hint) => printable(hint, 400, secrets))],
      ...(suggestion && { suggestion }),
    }
    if (entry) releaseParsedBody(entry)
    return failure
  }

  readonly #isWanted = (declaration: Declaration): boolean => {
    const lacking = Math.max(declaration.min - declaration.calls, Number(declaration === this.#awaited))
    return (this.pairs.get(declaration)?.length ?? 0) < lacking
  }

  #diagnose({ kind, entry, declaration, differences }: FailureRecord, secrets: Secrets): Diagnosis {
    if (!entry) return { declaration, ...NO_DETAILS }
    if (kind !== 'unexpected')
      return { declaration, ...detailsOf(entry, { declaration, differences }, secrets) }

    const key = `${entry.method} ${entry.url.origin}${entry.url.pathname}`
    const earlier = this.#earlier.get(key) ?? []
    const diagnosis = this.#diagnoseUnexpected(entry, secrets)
    const twin = earlier.find((other) => hasSameDifferences(other, diagnosis))
    if (twin) return twin.suggestion ? diagnosis : { ...twin, declaration: diagnosis.declaration }
    // A retry is not meant for the next expectation just because its first attempt has been paired.
    const repeated = earlier.find((other) => {
      const miss = compareWhole(entry, other.declaration!)
      return miss && hasSameDifferences(other, detailsOf(entry, miss, secrets))
    })
    if (repeated && !repeated.suggestion) return repeated
    if (diagnosis.declaration) this.#earlier.set(key, [diagnosis, ...earlier].slice(0, REMEMBERED_PER_URL))
    return diagnosis
  }

  #diagnoseUnexpected(entry: RecordedRequest, secrets: Secrets): Diagnosis {
    const candidates =
      this.#searches > 0
        ? allCandidates(this.#declarations)
        : likelyCandidates(this.#declarations, entry, this.#isWanted)
    this.#searches--
    const miss = closestDeclaration(entry, candidates, this.#isWanted)
    const diagnosis = { declaration: miss?.declaration, ...detailsOf(entry, miss ?? {}, secrets) }
    const withHint = (hint: string) => ({ ...diagnosis, hints: [...diagnosis.hints, hint] })
    if (miss?.differences.length === 0) return withHint(whyNotTaken(miss.declaration))
    // Expecting such a request would only make the test agree with the mistake.
    const isMistake = (miss && this.#isWanted(miss.declaration)) || unsetValuesOf(entry.url).length > 0
    if (isMistake) return diagnosis
    const suggestion = suggestDeclaration(entry)
    if (suggestion || miss || !entry.hasArrived || entry.body.size === 0) return { ...diagnosis, suggestion }
    return withHint(
      printable(
        `The request is too long for a declaration to paste. ${bodyHint(entry) ?? ''}`.trim(),
        400,
        secrets,
      ),
    )
  }
}

/** Parsed bodies are many times the size of their text, so only one is held at a time. */
function releaseParsedBody(entry: RecordedRequest): void {
  if (!entry.hasArrived) return
  entry.body.forgetReadings()
  for (const [check, differences] of entry.answers) entry.answers.set(check, lighten(differences))
}

function hasSameDifferences(a: Details, b: Details): boolean {
  return a.differences.length > 0 && JSON.stringify(a.differences) === JSON.stringify(b.differences)
}

function summarizeRecord({ kind, request }: FailureRecord): RequestSummary {
  return {
    number: request.number,
    ...summarizeHead(request),
    outcome: kind === 'contract' ? 'matched' : kind,
  }
}

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item])
}

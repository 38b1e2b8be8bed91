import type { Declaration } from '../expectations/declaration.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { textOfPhrase } from '../matchers/values/difference.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import type { NearMiss } from './closest.ts'
import { countOf } from './closest.ts'
import { concernsSecret, reportDifference, withoutLiterals } from './format-value.ts'
import { hintFor } from './hints.ts'
import { itemOrderHint } from './item-order.ts'
import { maskBody } from './mask.ts'
import { NearNames } from './near-names.ts'
import { printable, quote } from './printable.ts'
import type { Failure } from './report.ts'
import { Secrets, textOf } from './secrets.ts'
import { sentNames } from './sent-names.ts'
import { unsetValuesOf } from './unset-values.ts'

const LISTED_DIFFERENCES = 100
const MOST_HINTS = 6
const SHOWN_OF_BODY = 120
const SHOWN_PARTS = 6

export type Details = Pick<Failure, 'differences' | 'moreDifferences' | 'matched' | 'hints'>

export const NO_DETAILS: Details = { differences: [], moreDifferences: 0, matched: [], hints: [] }

/** How a request stands to a declaration. */
export type Comparison = Partial<NearMiss>

/** A comparison as a report shows it: masked, cut short, and with its hints. */
export function detailsOf(
  entry: RecordedRequest,
  comparison: Comparison,
  secrets = new Secrets(entry),
): Details {
  const { declaration, differences = [], matched = [], params = entry.params } = comparison
  const listed = differences
    .slice(0, LISTED_DIFFERENCES)
    .map((difference) => withoutBoundary(withScheme(entry, difference)))
  const nearNames = new NearNames(entry, params, (subject, name) => asksFor(declaration, subject, name))
  const hintsOf = (difference: Difference) => {
    // What a predicate threw may quote the credential that it wanted.
    const isQuoting = difference.quotesPredicate && concernsSecret(difference, secrets)
    return [
      isQuoting ? withoutLiterals(difference.hint!) : hintFor(difference),
      nearNames.hintFor(difference),
    ]
  }
  const hints = new Set([
    ...unsetValueHints(entry, comparison),
    ...listed.flatMap(hintsOf),
    itemOrderHint(listed),
    listed.some(isAboutFormat) ? bodyHint(entry) : undefined,
  ])
  return {
    differences: listed.map((difference) => reportDifference(difference, secrets)),
    moreDifferences: countOf(differences) - listed.length,
    matched: [...new Set(matched)].map((description) => printable(description)),
    hints: [...hints]
      .filter((hint) => hint !== undefined)
      .slice(0, MOST_HINTS)
      .map((hint) => printable(hint, 400, secrets)),
  }
}

/** `bearerAuth()` compares the token alone, which would hide whether a scheme is missing or doubled. */
function withScheme({ headers }: RecordedRequest, difference: Difference): Difference {
  const { subject, path, expected, received } = difference
  if (subject !== 'header' || path !== 'authorization') return difference
  if (typeof expected !== 'string' || typeof received !== 'string') return difference
  const whole = headers.get(path) ?? ''
  if (!whole.endsWith(received)) return difference
  return {
    ...difference,
    expected: whole.slice(0, whole.length - received.length) + expected,
    received: whole,
  }
}

/** Each attempt has a boundary of its own, which would make a retry look like another mistake. */
function withoutBoundary(difference: Difference): Difference {
  const { path, expected, received } = difference
  if (path !== 'content-type' || typeof received !== 'string' || /boundary/i.test(String(expected)))
    return difference
  return { ...difference, received: received.replace(/(boundary=)[^;]+/i, '$1…') }
}

/** Whether it says only that the body is not of the kind that was wanted. */
function isAboutFormat({ subject, path, expected, received }: Difference): boolean {
  const isInWords = textOfPhrase(expected) !== undefined && textOfPhrase(received) !== undefined
  return subject === 'body' && path === undefined && isInWords
}

/** Shows what was sent where no difference does. */
export function bodyHint(entry: RecordedRequest): string | undefined {
  const parts = sentNames(entry, 'part').slice(0, SHOWN_PARTS + 1)
  if (parts.length > 0) {
    const names = parts.map(({ name }, index) => (index < SHOWN_PARTS ? quote(name.slice(0, 40)) : '…'))
    return `The body is multipart, with ${parts.length === 1 ? 'the part' : 'the parts'} ${names.join(', ')}.`
  }
  const text = textOf(entry)
  if (/^\[object \w+\]$/.test(text))
    return `The body is the text "${text}". The app did not serialize it, as with JSON.stringify().`
  const start = maskBody(text, SHOWN_OF_BODY)
  if (start === '' || start.includes('\uFFFD')) return undefined
  return `The body ${start.endsWith('…') ? 'starts' : 'is'}: ${start}`
}

/** For a declaration that matches a request in every way. */
export function whyNotTaken({ kind, isStub, isSpent }: Declaration): string {
  if (isStub && isSpent)
    return 'The stub matches, but its count is used up. Raise it, or declare another stub before it for the further calls.'
  return `The ${kind} was declared after the request was made.`
}

function asksFor(declaration: Declaration | undefined, subject: string, name: string): boolean {
  if (subject === 'query' && declaration?.pattern?.query?.has(name)) return true
  return declaration?.checks.some(({ description }) => description === `${subject} ${name}`) ?? false
}

/** Leaves out a value that the declaration wants, as with `?parent=null`. */
function unsetValueHints(entry: RecordedRequest, { declaration, differences = [] }: Comparison): string[] {
  const target = declaration?.checks.find((check) => check.target)?.target?.text ?? ''
  return unsetValuesOf(entry.url)
    .filter(({ value, queryName }) => {
      if (queryName === undefined) return !target.split('?')[0]!.includes(value)
      const differs = differences.some(
        ({ subject, path }) => subject === 'query' && path?.startsWith(queryName),
      )
      return differs || !asksFor(declaration, 'query', queryName)
    })
    .map(({ hint }) => hint)
}

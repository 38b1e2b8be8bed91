import type { Declaration } from '../expectations/declaration.ts'
import type { Check } from '../matchers/matcher.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import { firstDifference } from '../platform/bytes.ts'
import { messageOf } from '../platform/errors.ts'
import { ignore, isPromise } from '../platform/maybe-async.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { hintFor } from './hints.ts'

export interface NearMiss {
  readonly declaration: Declaration
  readonly differences: readonly Difference[]
  readonly matched: readonly string[]
  readonly distance: number
}

// The URL weighs more than the method, and the method more than all the rest.
const WEIGHTS = { path: 8, origin: 4, method: 2 }
/** How many declarations, among those nearest by method and URL, have their other checks run. */
const FINALISTS = 200

/** The declaration that the request was most likely meant for. Among equals, one that `isWanted`, and then the earliest. */
export function closestDeclaration(
  entry: RecordedRequest,
  declarations: readonly Declaration[],
  isWanted: (declaration: Declaration) => boolean,
): NearMiss | undefined {
  const { params } = entry
  const rank = (misses: Array<NearMiss | undefined>) =>
    misses
      .filter((miss) => miss !== undefined)
      .map((miss) => ({ miss, score: miss.distance + (isWanted(miss.declaration) ? 0 : 0.3) }))
      .toSorted((a, b) => a.score - b.score)
      .map(({ miss }) => miss)
  const byHead = rank(
    declarations.map((declaration) =>
      examine(
        entry,
        declaration,
        declaration.checks.filter((check) => check.method ?? check.target),
      ),
    ),
  )
  const finalists = byHead
    .slice(0, FINALISTS)
    .map(({ declaration }) => examine(entry, declaration, declaration.checks))
  entry.params = params
  // One with no difference was declared after the request came.
  return rank(finalists)[0]
}

function examine(
  entry: RecordedRequest,
  declaration: Declaration,
  checks: readonly Check[],
): NearMiss | undefined {
  entry.params = NO_PARAMS
  const found: Array<readonly Difference[]> = []
  const matched: string[] = []
  let headDistance = 0
  let others = 0
  for (const check of checks) {
    // Users' matchers are written for their own URL, and would only throw at another.
    const differences =
      check.isCustom && headDistance >= WEIGHTS.path ? undefined : ask(entry, declaration, check)
    if (!differences) continue
    if (differences.length === 0) matched.push(check.description)
    found.push(differences)
    others += differences.length
    for (const difference of differences) headDistance += weigh(difference)
    if (headDistance === Infinity) return undefined
  }
  const differences = found.flat()
  const isOnlyAlike = headDistance > WEIGHTS.path + WEIGHTS.method && !differences.some(hintFor)
  const sharesNothing =
    checks === declaration.checks &&
    matched.length === 0 &&
    !checks.some((check) => check.target ?? check.readsBody)
  if (isOnlyAlike || sharesNothing) return undefined
  const hasNoUrl = !declaration.checks.some((check) => check.target)
  return {
    declaration,
    differences,
    matched,
    distance: headDistance + others / (others + 4) + (hasNoUrl && others > 0 ? 1 : 0),
  }
}

/** A report is made in one synchronous step, so an async matcher that judging did not reach is left out. */
function ask(
  entry: RecordedRequest,
  declaration: Declaration,
  check: Check,
): readonly Difference[] | undefined {
  if (check.readsBody && !entry.hasArrived) return undefined
  try {
    const answer = (check.isCustom && entry.answers.get(check)) || check.differences(entry, declaration)
    if (isPromise(answer))
      return void answer.then((differences) => entry.answers.set(check, differences), ignore)
    if (check.isCustom) entry.answers.set(check, answer)
    return answer
  } catch (error) {
    return [{ subject: check.description, expected: phrase('a match'), received: phrase(messageOf(error)) }]
  }
}

function weigh(difference: Difference): number {
  const { subject, path, expected, received } = difference
  if (subject === 'method') return WEIGHTS.method
  if (subject !== 'URL') return 0
  if (path === 'origin') return WEIGHTS.origin
  if (typeof expected !== 'string' || typeof received !== 'string') return Infinity
  if (hintFor(difference)) return WEIGHTS.path
  const longest = Math.max(expected.length, received.length)
  const shared = Math.min(
    firstDifference(expected, received) + sharedEnding(expected, received),
    expected.length,
    received.length,
  )
  const isPrefixMissing =
    Math.min(expected.length, received.length) > 3 &&
    (expected.endsWith(received) || received.endsWith(expected))
  const isNear = isPrefixMissing || (shared > 2 && longest - shared <= Math.max(2, longest * 0.35))
  return isNear ? WEIGHTS.path + (longest - shared) / longest : Infinity
}

function sharedEnding(a: string, b: string): number {
  let length = 0
  while (length < a.length && a.at(-1 - length) === b.at(-1 - length)) length++
  return length
}

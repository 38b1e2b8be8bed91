import type { Declaration } from '../expectations/declaration.ts'
import type { Check } from '../matchers/matcher.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import { messageOf } from '../platform/errors.ts'
import { ignore, isPromise } from '../platform/maybe-async.ts'
import type { PathParams } from '../request/request.ts'
import { NO_PARAMS } from '../request/request.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { hintFor } from './hints.ts'
import { differsInPrefix, isSlip, weigh, WEIGHTS } from './url-distance.ts'

export interface NearMiss {
  readonly declaration: Declaration
  readonly differences: readonly Difference[]
  readonly matched: readonly string[]
  /** What the declaration's placeholders took. */
  readonly params: PathParams
  readonly distance: number
}

/** How many declarations, among those nearest by method and URL, have their other checks run. */
const MOST_FINALISTS = 200
const FEWEST_FINALISTS = 4
/** Each finalist may read all of the body, so a large one has fewer. */
const FINALISTS_BYTES = 2 ** 24
const UNWANTED_PENALTY = 0.3

/** The declaration that the request was most likely meant for. Among equals, one that `isWanted`, and then the earliest. */
export function closestDeclaration(
  entry: RecordedRequest,
  declarations: readonly Declaration[],
  isWanted: (declaration: Declaration) => boolean,
): NearMiss | undefined {
  const rank = (misses: Array<NearMiss | undefined>) =>
    misses
      .filter((miss) => miss !== undefined)
      .map((miss) => ({ miss, score: miss.distance + (isWanted(miss.declaration) ? 0 : UNWANTED_PENALTY) }))
      .toSorted((a, b) => a.score - b.score)
      .map(({ miss }) => miss)
  const affordable = FINALISTS_BYTES / (entry.hasArrived ? entry.body.size : 0)
  const finalists = rank(declarations.map((declaration) => compareHead(entry, declaration)))
    .slice(0, Math.min(Math.max(affordable, FEWEST_FINALISTS), MOST_FINALISTS))
    .map(({ declaration }) => compareWhole(entry, declaration))
  // One with no difference was declared after the request came.
  return rank(finalists)[0]
}

/** By method and URL alone. Undefined if the two are unrelated. */
export function compareHead(entry: RecordedRequest, declaration: Declaration): NearMiss | undefined {
  const checks = declaration.checks.filter((check) => check.method ?? check.target)
  return compare(entry, declaration, checks)
}

export function compareWhole(entry: RecordedRequest, declaration: Declaration): NearMiss | undefined {
  const { checks } = declaration
  const miss = compare(entry, declaration, checks)
  if (!miss || miss.matched.length > 0 || miss.differences.length === 0) return miss
  // With no URL to go by, it is near if it still needs a call, or if the request has what it looks at.
  const isNear =
    declaration.calls < declaration.min ||
    checks.some((check) => check.target ?? check.readsBody) ||
    miss.differences.some(({ subject, received }) => subject !== 'method' && received !== undefined)
  return isNear ? miss : undefined
}

function compare(
  entry: RecordedRequest,
  declaration: Declaration,
  checks: readonly Check[],
): NearMiss | undefined {
  if (isOtherKind(entry, declaration)) return undefined
  const ownParams = entry.params
  entry.params = NO_PARAMS
  let differences: Difference[] = []
  const matched: string[] = []
  let headDistance = 0
  for (const check of checks) {
    // Users' matchers are written for their own URL, and would only throw at another.
    const found = check.isCustom && headDistance >= WEIGHTS.path ? undefined : ask(entry, declaration, check)
    if (!found) continue
    if (found.length === 0) matched.push(check.description)
    differences = differences.concat(found)
    for (const difference of found) headDistance += weigh(difference)
    if (headDistance === Infinity) break
  }
  const { params } = entry
  entry.params = ownParams
  if (headDistance === Infinity) return undefined
  const isFar = headDistance > WEIGHTS.path + WEIGHTS.method
  if (isFar && !differences.some(hasKnownCause) && !isUnderAnotherBase(differences)) return undefined
  const count = countOf(differences)
  const lacksUrl = count > 0 && !declaration.checks.some((check) => check.target)
  const distance = headDistance + count / (count + 4) + Number(lacksUrl)
  return { declaration, differences, matched, params, distance }
}

/** A message is never a slip for a request, nor the other way round. */
function isOtherKind({ webSocket }: RecordedRequest, { seesMessages, checks }: Declaration): boolean {
  if (webSocket === 'message') return !seesMessages
  return seesMessages && checks.some((check) => check.method && check.seesMessages)
}

function isUnderAnotherBase(differences: readonly Difference[]): boolean {
  const path = differences.find((difference) => difference.subject === 'URL' && difference.path === 'path')
  if (!path || differences.some(({ subject }) => subject === 'method')) return false
  return differsInPrefix(path.expected as string, path.received as string)
}

/** With those that a matcher only counted. */
export function countOf(differences: readonly Difference[]): number {
  return differences.reduce((count, { more = 0 }) => count + 1 + more, 0)
}

export function hasKnownCause(difference: Difference): boolean {
  const { subject, path, expected, received } = difference
  if (subject === 'URL' && path === 'path') return isSlip(expected as string, received as string)
  return hintFor(difference) !== undefined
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

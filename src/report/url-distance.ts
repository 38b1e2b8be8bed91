import { percentDecode } from '../formats/url/percent-decode.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { firstDifference } from '../platform/bytes.ts'
import { isRegExp } from '../platform/type-tag.ts'
import { pathHint } from './hints.ts'
import { unsetValueIn } from './unset-values.ts'

/** The URL weighs more than the method, and the method more than all the rest. */
export const WEIGHTS = { path: 8, origin: 4, method: 2 }

/** How far a difference puts a request from a declaration's method and URL. Infinite if they are unrelated. */
export function weigh({ subject, path, expected, received, isUnknown }: Difference): number {
  if (subject === 'method') return WEIGHTS.method
  if (subject !== 'URL') return 0
  if (path === 'origin') return WEIGHTS.origin
  if (isUnknown) return WEIGHTS.path
  if (isRegExp(expected)) return hasWordsOf(expected, String(received)) ? WEIGHTS.path + 1 : Infinity
  if (typeof expected !== 'string' || typeof received !== 'string') return Infinity
  return WEIGHTS.path + (isSlip(expected, received) ? 0 : shareThatDiffers(expected, received))
}

/** Whether two paths differ in a way that has a known cause. */
export function isSlip(expected: string, received: string): boolean {
  return pathHint(expected, received) !== undefined || differsInUnsetValues(expected, received)
}

/** Whether a URL has most of the words that a RegExp spells out. */
function hasWordsOf({ source }: RegExp, url: string): boolean {
  const words = source.replace(/\\.|\(\?<\w+>|\[[^\]]*\]/g, ' ').match(/[A-Za-z]{2,}/g) ?? []
  return words.filter((word) => url.includes(word)).length > words.length / 2
}

function differsInUnsetValues(expected: string, received: string): boolean {
  const isUnset = (segment: string) => unsetValueIn(percentDecode(segment)) !== undefined
  if (!isUnset(received)) return false
  const wanted = expected.split('/')
  const sent = received.split('/')
  if (
    wanted.length === sent.length &&
    sent.every((segment, index) => segment === wanted[index] || isUnset(segment))
  )
    return sent.length === 2 || sent.some((segment) => segment !== '' && !isUnset(segment))
  // A base URL that is not set leaves a relative URL, which takes the place of the origin and any prefix.
  const rest = sent.slice(sent.findLastIndex(isUnset) + 1).join('/')
  return rest !== '' && expected.endsWith(`/${rest}`)
}

function shareThatDiffers(expected: string, received: string): number {
  const longest = Math.max(expected.length, received.length)
  const shortest = Math.min(expected.length, received.length)
  const shared = Math.min(firstDifference(expected, received) + sharedEnding(expected, received), shortest)
  const isNear =
    differsInPrefix(expected, received) ||
    isParentOf(expected, received) ||
    isParentOf(received, expected) ||
    (shared > 2 && longest - shared <= Math.max(2, longest * 0.35)) ||
    differsInValues(expected, received)
  return isNear ? (longest - shared) / longest : Infinity
}

/** As when the app and the test have different base URLs. */
export function differsInPrefix(expected: string, received: string): boolean {
  return (
    Math.min(expected.length, received.length) > 3 &&
    (expected.endsWith(received) || received.endsWith(expected))
  )
}

/** A path of one segment is the parent of too many. */
function isParentOf(parent: string, child: string): boolean {
  return parent.lastIndexOf('/') > 0 && child.slice(0, child.lastIndexOf('/')) === parent
}

/** Whether the same route has other values in it, or lacks one, or has a placeholder that was never filled in. */
function differsInValues(expected: string, received: string): boolean {
  const wanted = expected.split('/')
  const sent = received.split('/')
  const isValue = (segment: string) => /^$|\d|^[:{$]|^%7B/.test(segment)
  return (
    wanted.length === sent.length &&
    wanted.some((segment, index) => segment === sent[index] && !isValue(segment)) &&
    wanted.every((segment, index) => segment === sent[index] || (isValue(segment) && isValue(sent[index]!)))
  )
}

function sharedEnding(a: string, b: string): number {
  let length = 0
  while (length < a.length && a[a.length - 1 - length] === b[b.length - 1 - length]) length++
  return length
}

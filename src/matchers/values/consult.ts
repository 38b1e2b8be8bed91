import { isOtherFormat } from '../../formats/other-format.ts'
import { messageOf, UnjudgeableError } from '../../platform/errors.ts'
import type { MaybePromise } from '../../platform/maybe-async.ts'
import { isPromise } from '../../platform/maybe-async.ts'
import { typeTag } from '../../platform/type-tag.ts'
import type { Difference } from './difference.ts'
import { isAsymmetric, isRequestMatcher, isSchema, memberOf } from './kinds.ts'

/** The settings that decide how a function's answer is read. */
export interface Mode {
  readonly isAirtight: boolean
}

/** Why a value or a request was not accepted. */
export interface Refusal extends Pick<Difference, 'isUnknown' | 'isBug'> {
  /** What the user's function did, such as "threw: …". */
  readonly reason?: string
}

/** The errors that the language throws for a slip, as opposed to those of an assertion. */
const SLIP = /^(Type|Reference|Range|Syntax|URI)Error$/

const RETURNED_NOTHING: Refusal = {
  reason:
    'returned nothing. With airtight, return true or false, or wrap a function that only asserts in asserting()',
  isUnknown: true,
}

const REMEDIES: Readonly<Record<string, string>> = { Error: 'Throw it', response: 'Give it to andRespond()' }

/** Calls the user's function, sync or async. Undefined if it accepts. */
export function consult(
  call: () => unknown,
  mode: Mode,
  isAccepted: (result: unknown) => boolean = Boolean,
): MaybePromise<Refusal | undefined> {
  function read(result: unknown): Refusal | undefined {
    if (result === undefined) return mode.isAirtight ? RETURNED_NOTHING : undefined
    requireVerdict(result)
    if (isFailedParse(result)) return { reason: 'returned a failed safeParse()' }
    if (isFailedCheck(result)) return { reason: 'returned the result of a check that failed' }
    if (isAccepted(result)) return undefined
    return { reason: `returned ${result === '' ? 'an empty string' : String(result as false)}` }
  }
  try {
    const result = call()
    return isPromise(result) ? Promise.resolve(result).then(read).catch(refusalFor) : read(result)
  } catch (error) {
    return refusalFor(error)
  }
}

/** These are truthy, but what a function gives when it is a factory that was not called, or stops a step short. */
export function requireVerdict(result: unknown): void {
  if (Object(result) !== result) return
  const kind = kindOfNonVerdict(result)
  if (!kind) return
  const remedy =
    REMEDIES[kind] ??
    'If the function makes matchers, call it and pass what it makes; otherwise return true or false'
  throw new UnjudgeableError(
    `a function returned ${kind === 'Error' ? 'an' : 'a'} ${kind} instead of a verdict. ${remedy}`,
  )
}

function kindOfNonVerdict(result: unknown): string | undefined {
  const hasMatcher = Array.isArray(result) ? result.some(isRequestMatcher) : isRequestMatcher(result)
  if (hasMatcher || isAsymmetric(result) || isSchema(result)) return 'matcher'
  if (memberOf(result, 'createReply') || typeTag(result) === 'Response') return 'response'
  return /Function|RegExp|Generator|Error/.exec(typeTag(result))?.[0]
}

/** What a matcher of Jest's kind gives. JSON has no functions, so no body is taken for one. */
function isFailedCheck(result: unknown): boolean {
  return memberOf(result, 'pass') === false && typeof memberOf(result, 'message') === 'function'
}

function isFailedParse(result: unknown): boolean {
  if (memberOf(result, 'success') !== false) return false
  return Array.isArray(memberOf(result, 'issues') ?? memberOf(memberOf(result, 'error'), 'issues'))
}

function refusalFor(error: unknown): Refusal {
  const name = String(memberOf(error, 'name'))
  if (name === 'UnjudgeableError') throw error
  const message = messageOf(error)
  if (SLIP.test(name) || message.startsWith('Invalid Chai property'))
    return { reason: `threw: ${name}: ${message}`, isUnknown: true, isBug: true }
  return { reason: `threw: ${message}`, isUnknown: name === 'MalformedBodyError' && !isOtherFormat(error) }
}

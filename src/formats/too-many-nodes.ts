import { UnjudgeableError } from '../platform/errors.ts'

/** Thrown before a body is parsed into more objects than memory can be trusted to hold. */
export function tooManyNodes(what: string, limit: number): UnjudgeableError {
  return new UnjudgeableError(`its body has more than ${limit} ${what}. Raise limits.bodyNodes to allow it`)
}

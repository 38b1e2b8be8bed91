/** A matcher from the CommonJS build may serve a server from the ES build, and each build has classes of its own. */
function isNamed(value: unknown, name: string): boolean {
  return (value as Partial<Error> | null | undefined)?.name === name
}

/** A body is not what a reader was asked to read. Matchers report this as a difference. */
export class MalformedBodyError extends Error {
  override name = 'MalformedBodyError'

  static override [Symbol.hasInstance](value: unknown): value is MalformedBodyError {
    return isNamed(value, 'MalformedBodyError')
  }
}

/**
 * A request can be called neither a match nor a mismatch, as when it is past a limit. Matchers
 * let this through, so that `not()` can never turn it into a pass.
 */
export class UnjudgeableError extends Error {
  override name = 'UnjudgeableError'

  static override [Symbol.hasInstance](value: unknown): value is UnjudgeableError {
    return isNamed(value, 'UnjudgeableError')
  }
}

export function nestedTooDeep(format: 'JSON' | 'XML', limit: number): UnjudgeableError {
  return new UnjudgeableError(
    `its ${format} is nested more than ${limit} deep. Raise limits.nestingDepth to allow it`,
  )
}

export function bodyTooLarge(limit: number, when = ''): UnjudgeableError {
  return new UnjudgeableError(
    `its body is larger than ${limit} bytes${when}. Raise limits.bodyBytes to allow it`,
  )
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message
  return typeof message === 'string' ? message : String(error)
}

import { messageOf } from '../../../platform/errors.ts'

/** An error as JSON. Clients decide by an error's class, name, code and cause, so those all cross. */
export interface ErrorData {
  readonly type: string | undefined
  readonly name: string
  readonly message: string
  readonly fields: Record<string, unknown>
  readonly report?: unknown
  readonly cause?: ErrorData | undefined
}

const MOST_CAUSES = 5
const CLASSES: Record<string, ErrorConstructor> = { TypeError, RangeError, SyntaxError }

export function encodeError(thrown: unknown, depth = 0): ErrorData {
  const error = Object(thrown) as Error & { report?: unknown }
  const fields = typeof thrown === 'object' ? Object.entries(error).filter(([, value]) => isPlain(value)) : []
  const hasCause = error.cause !== undefined && depth < MOST_CAUSES
  return {
    type: error.constructor?.name,
    name: typeof error.name === 'string' ? error.name : 'Error',
    message: messageOf(thrown),
    fields: Object.fromEntries(fields),
    report: isPlain(error.report) ? error.report : undefined,
    cause: hasCause ? encodeError(error.cause, depth + 1) : undefined,
  }
}

export function decodeError({ type = '', name, message, fields, report, cause }: ErrorData): Error {
  if (type === 'DOMException') return new DOMException(message, name)
  const ErrorClass = Object.hasOwn(CLASSES, type) ? CLASSES[type]! : Error
  const error = Object.assign(new ErrorClass(message), fields)
  const hidden = { name, stack: `${name}: ${message}`, report, cause: cause && decodeError(cause) }
  for (const [key, value] of Object.entries(hidden))
    if (value !== undefined) Object.defineProperty(error, key, { value, writable: true, configurable: true })
  return error
}

function isPlain(value: unknown): boolean {
  try {
    return JSON.stringify(value) !== undefined
  } catch {
    return false
  }
}

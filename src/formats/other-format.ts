import { MalformedBodyError } from '../platform/errors.ts'

const OTHER_FORMAT = Symbol.for('expectwire.otherFormat')

/**
 * The error for a body that is not damaged, but plainly something else, as an empty body or an
 * image is no JSON. A matcher can be sure that such a body does not match.
 */
export function otherFormat(message: string): MalformedBodyError {
  return Object.defineProperty(new MalformedBodyError(message), OTHER_FORMAT, { value: true })
}

export function isOtherFormat(error: unknown): boolean {
  return Object(error) === error && OTHER_FORMAT in (error as object)
}

import type { BufferedRequest } from '../request/request.ts'
import type { Fields } from './values/compare-fields.ts'
import { isFlexible } from './values/kinds.ts'

/** A literal that a request must have at one place to pass a check. An index tells look-alike declarations apart by these. */
export interface Landmark {
  /** Landmarks with the same place read a request in the same way. */
  readonly place: string
  readonly value: string
  /** What the request has at that place. It throws as the check would. */
  read(this: void, request: BufferedRequest): readonly string[]
}

const MOST_PER_VALUE = 200

/** One for each of the first literals in an expected value, at any depth. */
export function landmarksIn(
  place: string,
  expected: unknown,
  readRoot: (request: BufferedRequest) => unknown,
): Landmark[] {
  const landmarks: Landmark[] = []
  function visit(value: unknown, path: readonly string[]): void {
    if (isLiteral(value)) {
      const read = (request: BufferedRequest) =>
        [path.reduce(memberAt, readRoot(request))].filter(isLiteral).map(String)
      landmarks.push({ place: place + JSON.stringify(path), value: String(value), read })
    } else if (value && !isFlexible(value)) {
      for (const key in value) {
        if (landmarks.length < MOST_PER_VALUE) visit(memberAt(value, key), [...path, key])
        else return
      }
    }
  }
  visit(expected, [])
  return landmarks
}

/** One for each name whose first expected value is a literal. */
export function fieldLandmarks(
  place: string,
  expected: Fields<unknown>,
  readFields: (request: BufferedRequest) => Fields<string>,
): Landmark[] {
  return [...expected].flatMap(([name, [value]]) => {
    const read = (request: BufferedRequest) => readFields(request).get(name) ?? []
    return typeof value === 'string' ? [{ place: `${place} ${name}`, value, read }] : []
  })
}

function isLiteral(value: unknown): value is string | number | boolean | bigint {
  return /^(string|number|boolean|bigint)$/.test(typeof value)
}

function memberAt(container: unknown, key: string): unknown {
  return Object.hasOwn(Object(container), key) ? (container as Record<string, unknown>)[key] : undefined
}

import type { OutputUnit } from '@cfworker/json-schema'
import { validate } from '@cfworker/json-schema'
import { pathStep } from '../../matchers/values/compare-json.ts'
import type { Difference } from '../../matchers/values/difference.ts'
import { phrase } from '../../matchers/values/difference.ts'
import { pointerKeys } from '../document/documents.ts'
import type { Schema } from './keywords.ts'
import { WANTED } from './keywords.ts'
import type { Schemas } from './schemas.ts'

/** Errors that only say that something inside them failed. */
const ENCLOSING =
  /^(\$ref|allOf|if|properties|patternProperties|propertyNames|dependentSchemas|dependencies|prefixItems|items|(additional|unevaluated)(Properties|Items))$/

const MOST_TOLD_IN_FULL = 10_000

const WORDINGS: Record<string, (value: any) => string> = {
  type: (types: string | string[]) =>
    [types]
      .flat()
      .map((type) => (type === 'null' ? type : `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`))
      .join(' or '),
  const: (value) => JSON.stringify(value),
  enum: (values: unknown[]) => values.map((value) => JSON.stringify(value)).join(' or '),
  format: (format) => `text in the format ${format}`,
  pattern: (pattern) => `text matching ${pattern}`,
  minimum: (bound) => `at least ${bound}`,
  maximum: (bound) => `at most ${bound}`,
  exclusiveMinimum: (bound) => `more than ${bound}`,
  exclusiveMaximum: (bound) => `less than ${bound}`,
  multipleOf: (step) => `a multiple of ${step}`,
  minLength: (length) => `a length of at least ${length}`,
  maxLength: (length) => `a length of at most ${length}`,
  minItems: (length) => `a length of at least ${length}`,
  maxItems: (length) => `a length of at most ${length}`,
  uniqueItems: () => 'no item twice',
}

export function isValid(schemas: Schemas, schema: Schema, value: unknown): boolean {
  return validate(withoutBigInts(value), schema, '2020-12', schemas.lookup, true).valid
}

/** How `value` breaks `schema`, by path from `root`. */
export function schemaDifferences(
  schemas: Schemas,
  schema: Schema,
  value: unknown,
  subject: string,
  root: string,
): Difference[] {
  // The validator keeps every error that it finds, so in a large value it must stop at the first.
  const stopsAtFirst = roomLeft(value, MOST_TOLD_IN_FULL) < 0
  const { errors } = validate(withoutBigInts(value), schema, '2020-12', schemas.lookup, stopsAtFirst)
  // A variant and its parent can both ask for the same thing.
  const differences = new Map<string, Difference>()
  for (const cause of causesOf(errors)) {
    const keys = pointerKeys(cause.instanceLocation)
    const isMissing = cause.keyword === 'required'
    if (isMissing) keys.push(cause.error.slice(cause.error.indexOf('"') + 1, -2))
    let path = root
    let received: any = value
    for (const key of keys) {
      path += pathStep(Array.isArray(received) ? Number(key) : key)
      received = Object.hasOwn(Object(received), key) ? received[key] : undefined
    }
    const wanted = isMissing ? 'present' : wantedBy(schemas, schema, cause)
    differences.set(`${path} ${wanted}`, { subject, path, expected: phrase(wanted), received })
  }
  return [...differences.values()]
}

/** What is left of `room` after one for each value within this one. It stops below zero. */
function roomLeft(value: unknown, room: number): number {
  let left = room - 1
  if (typeof value !== 'object' || value === null) return left
  for (const member of Array.isArray(value) ? value : Object.values(value)) {
    if (left < 0) break
    left = roomLeft(member, left)
  }
  return left
}

function wantedBy(schemas: Schemas, schema: Schema, { keyword, keywordLocation, error }: OutputUnit): string {
  let owner: Schema | undefined = schema
  for (const key of pointerKeys(keywordLocation).slice(0, -1)) {
    const next: any = owner?.[key]
    owner = key === '$ref' && typeof next === 'string' ? schemas.lookup[next] : next
  }
  if (owner?.[WANTED]) return owner[WANTED]
  const wording = owner?.[keyword] === undefined ? undefined : WORDINGS[keyword]
  return wording?.(owner![keyword]) ?? `a value that passes ${keyword}. ${error}`
}

/** Errors come depth first. Of a failed choice, only the alternative that came closest is worth telling. */
function causesOf(errors: OutputUnit[]): OutputUnit[] {
  const causes: OutputUnit[] = []
  for (let index = 0; index < errors.length; index++) {
    const error = errors[index]!
    if (ENCLOSING.test(error.keyword)) continue
    const prefix = `${error.keywordLocation}/`
    const branches: OutputUnit[][] = []
    while (errors[index + 1]?.keywordLocation.startsWith(prefix)) {
      const inner = errors[++index]!
      const branch = parseInt(inner.keywordLocation.slice(prefix.length)) || 0
      branches[branch] ??= []
      branches[branch].push(inner)
    }
    const isChoice = error.keyword === 'anyOf' || error.error.endsWith('(0 matches).')
    const distance = (found: OutputUnit[]) => found.reduce((sum, cause) => sum + weightOf(cause, error), 0)
    const [closest] = isChoice ? branches.map(causesOf).toSorted((a, b) => distance(a) - distance(b)) : []
    for (const cause of closest ?? [error]) causes.push(cause)
  }
  return causes
}

function weightOf({ keyword, instanceLocation }: OutputUnit, choice: OutputUnit): number {
  if (keyword === 'type' && instanceLocation === choice.instanceLocation) return 1000
  return /^(enum|const)$/.test(keyword) ? 10 : 1
}

/** The validator knows no bigint, and a rounded integer is an integer still. */
function withoutBigInts(value: unknown): unknown {
  if (typeof value === 'bigint') return rounded(value)
  if (typeof value !== 'object' || value === null || !hasBigInt(value)) return value
  if (Array.isArray(value)) return value.map(withoutBigInts)
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutBigInts(item)]))
}

function hasBigInt(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint'
  return (Array.isArray(value) ? value : Object.values(value)).some(hasBigInt)
}

/** Never rounds across an end of the 64-bit formats. */
function rounded(value: bigint): number {
  const nearest = Number(value)
  const isAtEnd = [-(2 ** 63), 2 ** 63, 2 ** 64].includes(nearest)
  return isAtEnd && value < BigInt(nearest) ? nearest - 2048 : nearest
}

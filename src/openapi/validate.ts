import type { OutputUnit } from '@cfworker/json-schema'
import { validate } from '@cfworker/json-schema'
import { pathStep } from '../matchers/values/compare-json.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import { pointerKeys } from './documents.ts'
import type { Schema, Schemas } from './schemas.ts'
import { FORBIDDEN } from './schemas.ts'

/** Errors that only say that something inside them failed. */
const ENCLOSING =
  /^(\$ref|allOf|if|properties|patternProperties|propertyNames|dependentSchemas|prefixItems|items|(additional|unevaluated)(Properties|Items))$/

const WANTED: Record<string, (value: any) => string> = {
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
  return validate(value, schema, '2020-12', schemas.lookup, true).valid
}

/** How `value` breaks `schema`, by path from `root`. */
export function schemaDifferences(
  schemas: Schemas,
  schema: Schema,
  value: unknown,
  subject: string,
  root: string,
): Difference[] {
  const instance = withoutBigInts(value)
  const { errors } = validate(instance, schema, '2020-12', schemas.lookup, false)
  return causesOf(errors).map(({ instanceLocation, keyword, keywordLocation, error }) => {
    let path = root
    let received: any = instance
    for (const key of pointerKeys(instanceLocation)) {
      path += pathStep(Array.isArray(received) ? Number(key) : key)
      received = received[key]
    }
    if (keyword === 'required') {
      const name = error.slice(error.indexOf('"') + 1, -2)
      return { subject, path: path + pathStep(name), expected: phrase('present'), received: undefined }
    }
    const owner: Schema | undefined = pointerKeys(keywordLocation)
      .slice(0, -1)
      .reduce(
        (at, key) => (key === '$ref' && typeof at?.[key] === 'string' ? schemas.lookup[at[key]]! : at?.[key]),
        schema,
      )
    const wanted = owner?.[FORBIDDEN]
      ? `absent: ${owner[FORBIDDEN]}`
      : owner && WANTED[keyword] && owner[keyword] !== undefined
        ? WANTED[keyword](owner[keyword])
        : `a value that passes ${keyword}. ${error}`
    return { subject, path, expected: phrase(wanted), received }
  })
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
      ;(branches[parseInt(inner.keywordLocation.slice(prefix.length)) || 0] ??= []).push(inner)
    }
    const isChoice = error.keyword === 'anyOf' || error.error.endsWith('(0 matches).')
    const weigh = ({ keyword, instanceLocation }: OutputUnit) =>
      keyword === 'type' && instanceLocation === error.instanceLocation
        ? 1000
        : /^(enum|const)$/.test(keyword)
          ? 10
          : 1
    const distance = (found: OutputUnit[]) => found.reduce((sum, cause) => sum + weigh(cause), 0)
    const [closest] = isChoice ? branches.map(causesOf).toSorted((a, b) => distance(a) - distance(b)) : []
    for (const cause of closest ?? [error]) causes.push(cause)
  }
  return causes
}

/** The validator knows no bigint, and a rounded integer is an integer still. */
function withoutBigInts(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value)
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(withoutBigInts)
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutBigInts(item)]))
}

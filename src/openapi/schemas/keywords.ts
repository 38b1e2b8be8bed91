import type { DocumentNode } from '../document/documents.ts'

/** JSON Schema 2020-12. Each `$ref` in it is a key of its `Schemas`' `lookup`. */
export type Schema = Record<string, any>

// Keywords of our own, which the validator passes over.
/** What a report says is expected, in place of what the schema's keywords would say. */
export const WANTED = 'expectwire-wanted'
/** The alternatives of a discriminator, as `oneOf` would list them. */
export const VARIANTS = 'expectwire-variants'
/** The last word of a reference, which names the root of an XML body. */
export const NAME = 'expectwire-name'
/** The value that a sample tries first. */
export const PREFERRED = 'expectwire-preferred'

const BASE64 = {
  pattern:
    '^(?:[A-Za-z\\d+/][A-Za-z\\d+/][A-Za-z\\d+/][A-Za-z\\d+/])*(?:[A-Za-z\\d+/]{2}==|[A-Za-z\\d+/]{3}=)?$',
  [WANTED]: 'text in base64',
}

export function forbidden(reason: string): Schema {
  return { not: {}, [WANTED]: `absent: ${reason}` }
}

export function addConstraint(schema: Schema, constraint: Schema): Schema {
  return { ...schema, allOf: [...(schema['allOf'] ?? []), constraint] }
}

/** Says in JSON Schema 2020-12 what older drafts, and OpenAPI's own formats, say in other ways. */
export function modernized(given: Schema): Schema {
  const schema = { ...given }
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (schema[flag] === true) Object.assign(schema, { [flag]: schema[bound], [bound]: undefined })
    if (schema[flag] === false) delete schema[flag]
  }
  if (schema['type'] === 'file') Object.assign(schema, { type: 'string', format: 'binary' })
  // The validator's own `url` refuses localhost and private addresses.
  if (schema['format'] === 'url') schema['format'] = 'uri'
  const constraint = formatConstraint(schema)
  return constraint ? addConstraint(schema, constraint) : schema
}

function formatConstraint({ format, contentEncoding }: DocumentNode): Schema | undefined {
  if (format === 'byte' || contentEncoding === 'base64') return BASE64
  const [, unsigned, bits] = /^(u?)int(8|16|32|64)$/.exec(format) ?? []
  if (!bits) return undefined
  if (!integerRanges.has(format))
    integerRanges.set(format, integerRange(format, Number(bits), unsigned === 'u'))
  return { ...integerRanges.get(format) }
}

const integerRanges = new Map<string, Schema>()

function integerRange(format: string, bits: number, isUnsigned: boolean): Schema {
  const end = 2n ** BigInt(isUnsigned ? bits : bits - 1)
  const least = isUnsigned ? 0n : -end
  return {
    minimum: Number(least),
    exclusiveMaximum: Number(end),
    multipleOf: 1,
    // Some APIs send large integers as text.
    pattern: `^(0*(${digitsUpTo(end - 1n)})${isUnsigned ? '' : `|-0*(${digitsUpTo(end)})`})$`,
    [WANTED]: `${isUnsigned ? 'a' : 'an'} ${format}, from ${least} to ${end - 1n}`,
  }
}

/** A pattern for the whole numbers up to `most`: the shorter ones, and those that fall below it at some digit. */
function digitsUpTo(most: bigint): string {
  const digits = String(most)
  const below = Array.from(digits).flatMap((digit, index) =>
    digit === '0' ? [] : `${digits.slice(0, index)}[0-${Number(digit) - 1}]\\d{${digits.length - index - 1}}`,
  )
  return [`\\d{1,${digits.length - 1}}`, ...below, digits].join('|')
}

export interface Branch {
  readonly values: readonly unknown[]
  readonly schema: Schema
}

/** Lets the tag choose. With `oneOf`, nested choices would cost the product of their sizes, and report the wrong variant. */
export function dispatch(tag: string, branches: readonly Branch[], fallback: Schema | undefined): Schema {
  const tagged = (values: readonly unknown[]) => ({
    type: 'object',
    required: [tag],
    properties: { [tag]: { enum: values.flatMap(readingsOf) } },
  })
  const values = [...new Set(branches.flatMap((branch) => branch.values))]
  const cases = values.map((value) => {
    const chosen = branches.filter((branch) => branch.values.includes(value)).map(({ schema }) => schema)
    return conditional(tagged([value]), chosen.length === 1 ? chosen[0]! : { oneOf: chosen })
  })
  const variants = branches.map((branch) => ({ ...tagged(branch.values), allOf: [branch.schema] }))
  return {
    // Within an `else`, so that they are no part of what every value has in common.
    if: false,
    else: { allOf: [fallback ? { if: tagged(values), else: fallback } : tagged(values), ...cases] },
    [VARIANTS]: fallback ? [...variants, fallback] : variants,
  }
}

/** Has no `then`, which would make it look like a promise. */
function conditional(condition: Schema, consequence: Schema): Schema {
  return { if: { not: condition }, else: consequence }
}

/** A mapping's keys are text, even where the tag is a number or a boolean. */
function readingsOf(value: unknown): unknown[] {
  const isTyped = typeof value === 'string' && /^(-?[1-9]\d*|0|true|false)$/.test(value)
  return isTyped ? [value, JSON.parse(value)] : [value]
}

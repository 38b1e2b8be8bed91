import { sampleTexts } from './sample-text.ts'
import type { Schema, Schemas } from './schemas.ts'
import { isValid } from './validate.ts'

/** Below this depth, only what is required is filled in. Richly linked schemas would otherwise grow without end. */
const FULL_DEPTH = 4
const DEEPEST = 32

interface Position {
  /** The schemas of the enclosing values. */
  readonly ancestors: ReadonlySet<Schema>
  readonly depth: number
  /** Tells the items of one list apart. */
  readonly variant: number
}

/** A value that the schema accepts, the same each time. Undefined if none was found. */
export function sampleOf(
  schemas: Schemas,
  schema: Schema,
  position: Position = { ancestors: new Set(), depth: 0, variant: 0 },
): unknown {
  if (position.depth > DEEPEST) return undefined
  for (const candidate of candidatesOf(schemas, schemas.flatten(schema, ['allOf']), new Set(), position)) {
    if (candidate !== undefined && isValid(schemas, schema, candidate)) return candidate
  }
  return undefined
}

function* candidatesOf(
  schemas: Schemas,
  parts: Schema[],
  chosen: Set<Schema>,
  position: Position,
): Generator {
  const merged: Schema = Object.assign({}, ...parts.toReversed())
  if (merged['not'] && Object.keys(merged['not']).length === 0) return
  const given = parts.flatMap((part) => [
    part['const'],
    part['example'],
    ...(Array.isArray(part['examples']) ? part['examples'] : []),
    part['default'],
    ...(part['enum'] ?? []),
  ])
  const offered = given.filter((value) => value !== undefined && value !== null)
  yield* [...offered.slice(position.variant), ...(position.variant > 0 && !merged['enum'] ? [] : offered)]

  const choice = parts.find((part) => (part['oneOf'] ?? part['anyOf']) && !chosen.has(part))
  if (choice) {
    for (const branch of choice['oneOf'] ?? choice['anyOf']) {
      const branchParts = schemas.flatten(branch, ['allOf'])
      yield* candidatesOf(schemas, [...parts, ...branchParts], new Set(chosen).add(choice), position)
    }
    return
  }

  const implied = merged['properties'] || merged['required'] ? 'object' : merged['items'] ? 'array' : 'string'
  const types: string[] = [merged['type'] ?? implied].flat()
  const isCircular = parts.some((part) => position.ancestors.has(part))
  const inner = {
    ancestors: new Set([...position.ancestors, ...parts]),
    depth: Math.max(position.depth + 1, isCircular ? FULL_DEPTH : 0),
    variant: position.variant,
  }
  const isSparse = isCircular || position.depth >= FULL_DEPTH
  if (isCircular && types.includes('null')) yield null
  for (const type of types.filter((name) => name !== 'null')) {
    if (type === 'string') yield* sampleTexts(merged, position.variant)
    else if (type === 'boolean') yield position.variant % 2 === 0
    else if (type === 'array') yield listOf(schemas, merged, inner, isSparse)
    else if (type !== 'object') yield* numbersOf(merged, position.variant)
    else if (!isCircular || position.depth < FULL_DEPTH * 2)
      for (const isFull of isSparse ? [false] : [true, false]) yield objectOf(schemas, parts, inner, isFull)
  }
  yield null
}

function numbersOf(schema: Schema, variant: number): number[] {
  const step = schema['multipleOf'] ?? 1
  const least = schema['minimum'] ?? schema['exclusiveMinimum']
  const most = schema['maximum'] ?? schema['exclusiveMaximum']
  const steps = [
    1 + variant,
    Math.ceil(least / step) + variant,
    Math.ceil(least / step) + variant + 1,
    Math.floor(most / step) - variant,
    Math.floor(most / step) - variant - 1,
  ]
  return [...steps.map((count) => Number((count * step).toPrecision(15))), (least + most) / 2].filter(
    Number.isFinite,
  )
}

function listOf(
  schemas: Schemas,
  schema: Schema,
  position: Position,
  isSparse: boolean,
): unknown[] | undefined {
  const { prefixItems = [], items = {}, minItems = 0, maxItems = Infinity, uniqueItems } = schema
  const length = Math.min(Math.max(minItems, prefixItems.length, isSparse ? 0 : 1), maxItems)
  const list = Array.from({ length }, (_, index) =>
    sampleOf(schemas, prefixItems[index] ?? items, { ...position, variant: uniqueItems ? index : 0 }),
  )
  return list.includes(undefined) ? [] : list
}

function objectOf(
  schemas: Schemas,
  parts: Schema[],
  position: Position,
  isFull: boolean,
): object | undefined {
  const required: string[] = parts.flatMap((part) => part['required'] ?? [])
  const properties = Map.groupBy(
    parts.flatMap((part) => Object.entries<Schema>(part['properties'] ?? {})),
    ([name]) => name,
  )
  const members: Array<[string, unknown]> = []
  for (const name of new Set([...(isFull ? properties.keys() : []), ...required])) {
    const allOf = properties.get(name)?.map(([, schema]) => schema) ?? [
      parts.find((part) => part['additionalProperties'])?.['additionalProperties'] ?? {},
    ]
    const value = sampleOf(schemas, { allOf }, position)
    if (value !== undefined) members.push([name, value])
    else if (required.includes(name)) return undefined
  }
  return Object.fromEntries(members)
}

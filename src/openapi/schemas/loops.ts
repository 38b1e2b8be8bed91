import type { Schema } from './keywords.ts'
import { NAME } from './keywords.ts'

/** The keywords whose schemas describe the same value as their own. */
const IN_PLACE = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else']

/** Throws if checking a value against one of `schemas` would never end. */
export function refuseLoops(schemas: readonly Schema[], lookup: Readonly<Record<string, Schema>>): void {
  const open = new Set<Schema>()
  const cleared = new Set<Schema>()
  function visit(schema: Schema, name: string | undefined): void {
    if (cleared.has(schema)) return
    if (open.has(schema)) throw new Error(`the schema ${name ?? 'there'} is made of itself`)
    open.add(schema)
    if (schema['$ref'] in lookup) visit(lookup[schema['$ref']]!, schema[NAME] ?? name)
    for (const part of IN_PLACE.flatMap((keyword) => schema[keyword] || [])) visit(part, name)
    const dependents = Object.values<Schema>({ ...schema['dependencies'], ...schema['dependentSchemas'] })
    for (const part of dependents) visit(part, name)
    cleared.add(schema)
  }
  for (const schema of schemas) visit(schema, undefined)
}

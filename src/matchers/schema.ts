import { refuse } from '../platform/arguments.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { Check } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { pathStep } from './values/compare-json.ts'
import type { Difference } from './values/difference.ts'
import { phrase } from './values/difference.ts'

interface SchemaIssue {
  readonly message: string
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: PropertyKey }> | undefined
}

interface SchemaResult {
  readonly issues?: readonly SchemaIssue[] | undefined
}

/** A validator that follows Standard Schema, as those of Zod, Valibot and ArkType do. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult> }
}

export function schemaCheck(schema: StandardSchema): Check {
  const standard = (schema as Partial<StandardSchema> | undefined)?.['~standard']
  if (typeof standard?.validate !== 'function') refuse('body().schema()', 'a Standard Schema', schema)
  return bodyCheck(
    'body schema',
    'JSON',
    (request) =>
      andThen(standard.validate(request.json()), ({ issues = [] }) =>
        issues.map((issue) => toDifference(issue, request.body.json())),
      ),
    true,
  )
}

function toDifference({ message, path = [] }: SchemaIssue, root: unknown): Difference {
  const keys = path.map((step) => (typeof step === 'object' ? step.key : step) as string | number)
  const received = keys.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], root)
  return {
    subject: 'body',
    path: `$${keys.map(pathStep).join('')}`,
    expected: phrase(`valid by the schema (${message})`),
    received,
  }
}

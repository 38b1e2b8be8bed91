import { refuse } from '../platform/arguments.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { Check } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { pathStep } from './values/compare-json.ts'
import { DifferenceList } from './values/difference-list.ts'
import type { Difference } from './values/difference.ts'
import { phrase } from './values/difference.ts'
import type { SchemaIssue, StandardSchema } from './values/kinds.ts'
import { isSchema } from './values/kinds.ts'

export function schemaCheck(schema: StandardSchema): Check {
  if (!isSchema(schema)) refuse('body().schema()', 'a Standard Schema', schema)
  return bodyCheck(
    'body schema',
    'JSON',
    (request) =>
      andThen(schema['~standard'].validate(request.json()), ({ issues }) => {
        const list = new DifferenceList()
        // The standard tells a failure by the presence of the list, not by its length.
        for (const issue of issues?.length === 0 ? [{ message: 'no reason given' }] : (issues ?? []))
          list.add(() => toDifference(issue, request.body.json()))
        return list.toArray()
      }),
    { isCustom: true },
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

import type { Difference } from '../../matchers/values/difference.ts'
import { phrase } from '../../matchers/values/difference.ts'
import type { Parameter } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { schemaDifferences } from '../schemas/validate.ts'
import { Misstyled, StyleReader } from './styles.ts'

/** How a parameter's value, as read by its style, breaks its declaration. */
export function valueBreaches(
  schemas: Schemas,
  { name, isRequired, style, schema }: Parameter,
  value: unknown,
  subject: string,
): Difference[] {
  if (value === undefined)
    return isRequired ? [{ subject, path: name, expected: phrase('present'), received: undefined }] : []
  if (value instanceof Misstyled)
    return [
      { subject, path: name, expected: phrase(`one value, in the style ${style}`), received: value.sent },
    ]
  return schemaDifferences(schemas, schema, value, subject, name)
}

export function headerBreaches(
  schemas: Schemas,
  header: Parameter,
  text: string | undefined,
  subject: string,
): Difference[] {
  const value = text === undefined ? undefined : new StyleReader(schemas).fromValue(header, text)
  return valueBreaches(schemas, header, value, subject)
}

export function isEmptyValue(values: readonly string[] | undefined): boolean {
  return values?.length === 1 && values[0] === ''
}

export function emptyValueBreach(subject: string, path: string): Difference {
  return { subject, path, expected: phrase('a value: allowEmptyValue is false'), received: '' }
}

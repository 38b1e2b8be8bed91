import { stringifyJson } from '../../formats/json.ts'
import { isToken } from '../../platform/arguments.ts'
import { headerBreaches } from '../breaches/value.ts'
import type { Parameter } from '../document/operations.ts'
import { SerializedExample } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { samplesOf } from './sample.ts'
import { plainText } from './write-fields.ts'

/** An invented value of one of these would break the reply. */
const FRAMING = /^(content-(length|encoding)|transfer-encoding)$/i

export function isWanted({ name, isRequired, examples }: Parameter): boolean {
  if (isRequired) return true
  return isToken(name) && !FRAMING.test(name) && (examples.length > 0 || name.toLowerCase() === 'location')
}

/** The first value that can be sent and meets the header's declaration. */
export function exampleHeader(schemas: Schemas, header: Parameter, bodyLength: number): string | undefined {
  for (const value of candidatesFor(schemas, header, bodyLength)) {
    const text = headerText(header, value).trim()
    const canBeSent = /^[\t -~\x80-\xff]*$/.test(text)
    if (canBeSent && headerBreaches(schemas, header, text, '').length === 0) return text
  }
  return undefined
}

function* candidatesFor(
  schemas: Schemas,
  { name, examples, schema }: Parameter,
  bodyLength: number,
): Generator {
  if (FRAMING.test(name)) {
    yield /length/i.test(name) ? bodyLength : 'identity'
    return
  }
  yield* examples
  yield* samplesOf(schemas, schema)
}

function headerText({ style, isExploded }: Parameter, value: unknown): string {
  if (value instanceof SerializedExample) return value.text
  if (style === 'json') return stringifyJson(value)
  if (Array.isArray(value)) return value.map(plainText).join(',')
  if (typeof value !== 'object' || value === null) return plainText(value)
  return Object.entries(value)
    .map(([key, member]) => `${key}${isExploded ? '=' : ','}${plainText(member)}`)
    .join(',')
}

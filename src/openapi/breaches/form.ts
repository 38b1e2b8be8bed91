import type { Part } from '../../formats/multipart.ts'
import { groupFields } from '../../formats/url/percent-decode.ts'
import type { Fields } from '../../matchers/values/compare-fields.ts'
import { pathStep } from '../../matchers/values/compare-json.ts'
import type { Difference } from '../../matchers/values/difference.ts'
import { phrase } from '../../matchers/values/difference.ts'
import { toBinaryText } from '../../platform/bytes.ts'
import type { Content, Encoding } from '../document/operations.ts'
import type { Schema } from '../schemas/keywords.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { schemaDifferences } from '../schemas/validate.ts'
import { fitOf, isJson } from './media-types.ts'
import { jsonOr, Misstyled, StyleReader } from './styles.ts'
import { emptyValueBreach, headerBreaches, isEmptyValue } from './value.ts'

const USUAL_ENCODING: Encoding = {
  style: 'form',
  isExploded: true,
  allowsEmpty: undefined,
  mediaTypes: [],
  headers: [],
}

/** `jsonNames` are the fields that were sent as JSON. */
export function formBreaches(
  schemas: Schemas,
  { schema, encodings }: Content,
  fields: Fields<string>,
  subject: string,
  jsonNames: readonly string[] = [],
): Difference[] {
  const reader = new StyleReader(schemas)
  const unread = new Set(fields.keys())
  const declared = [...reader.propertiesOf(schema)].map(([name, property]) => {
    const encoding = encodings.get(name) ?? USUAL_ENCODING
    const sent = fields.get(name)
    const isSaidToBeJson = jsonNames.includes(name) || encoding.mediaTypes.some(isJson)
    const whole = isSaidToBeJson && sent?.length === 1 ? jsonOr(sent[0]!) : undefined
    const value = reader.fromFields({ name, ...encoding, schema: property }, fields, unread)
    if (Array.isArray(whole) && reader.allows(property, 'array')) return [name, whole]
    return [name, value instanceof Misstyled ? value.sent : value]
  })
  const others = [...unread].map((name) => {
    const sent = fields.get(name)!
    const field = { name, ...USUAL_ENCODING, schema: reader.othersOf(schema) }
    const value = reader.fromFields(field, fields, unread)
    return [name, value instanceof Misstyled ? sent : value]
  })
  const value = Object.fromEntries([...declared, ...others].filter(([, each]) => each !== undefined))
  const emptyPaths = (isAllowed: boolean) =>
    [...encodings]
      .filter(([name, { allowsEmpty }]) => allowsEmpty === isAllowed && isEmptyValue(fields.get(name)))
      .map(([name]) => `$${pathStep(name)}`)
  return [
    ...emptyPaths(false).map((path) => emptyValueBreach(subject, path)),
    ...schemaDifferences(schemas, schema, value, subject, '$').filter(
      ({ path }) => !emptyPaths(true).includes(path!),
    ),
  ]
}

export function multipartBreaches(
  schemas: Schemas,
  content: Content,
  parts: readonly Part[],
  subject: string,
): Difference[] {
  const reader = new StyleReader(schemas)
  const properties = reader.propertiesOf(content.schema)
  const read = parts.map((part) => {
    const described = describersOf(schemas, properties.get(part.name) ?? reader.othersOf(content.schema))
    const encoding = content.encodings.get(part.name) ?? USUAL_ENCODING
    const at = { subject, path: `$${pathStep(part.name)}` }
    const isFile = described.some(isFileSchema)
    const headers = encoding.headers.flatMap((header) =>
      headerBreaches(
        schemas,
        header,
        part.headers[header.name.toLowerCase()],
        `${subject} ${at.path} header`,
      ),
    )
    const breaches = [
      ...kindBreaches(part, described, encoding).map((breach) => ({ ...at, ...breach })),
      ...headers,
    ]
    // One character for each byte, so that a length counts bytes.
    return { part, breaches, isFile, text: isFile ? toBinaryText(part.bytes()) : part.text() }
  })
  const fields = groupFields(read.map(({ part, text }) => [part.name, text]))
  const jsonNames = read
    .filter(({ part, isFile }) => !isFile && isJson(part.mediaType ?? ''))
    .map(({ part }) => part.name)
  return [
    ...read.flatMap(({ breaches }) => breaches),
    ...formBreaches(schemas, content, fields, subject, jsonNames),
  ]
}

/** The schemas that may describe one part of a field: its own, or those of its items. */
function describersOf(schemas: Schemas, property: Schema): Schema[] {
  const own = schemas.flatten(property)
  return [...own, ...own.flatMap((part) => (part['items'] ? schemas.flatten(part['items']) : []))]
}

export function isFileSchema({ format, contentMediaType, contentEncoding }: Schema): boolean {
  if (format === 'binary') return true
  return contentMediaType !== undefined && !contentEncoding && !/^text\/|json/.test(contentMediaType)
}

/** Whether the part is a file or text as it should be, and of the right media type. */
function kindBreaches(
  part: Part,
  described: Schema[],
  encoding: Encoding,
): Array<Pick<Difference, 'expected' | 'received'>> {
  const mediaType = part.mediaType ?? 'text/plain'
  const isPlain = fitOf('text/plain', mediaType) > 0
  const files = described.filter(isFileSchema)
  const texts = described.filter(
    (schema) => /string|number|integer|boolean/.test(schema['type']) && !isFileSchema(schema),
  )
  if (files.length > 0 && texts.length === 0 && part.filename === undefined && isPlain)
    return [{ expected: phrase('a file'), received: part.text() }]

  // Generators write this type for a file that may be of any.
  const implied = files
    .map((file) => file['contentMediaType'] ?? '*/*')
    .map((type) => type.replace('application/octet-stream', '*/*'))
  const ranges = encoding.mediaTypes.length > 0 || texts.length > 0 ? encoding.mediaTypes : implied
  if (ranges.length > 0 && !ranges.some((range) => fitOf(range, mediaType) > 0))
    return [{ expected: phrase(`a part of the type ${ranges.join(' or ')}`), received: mediaType }]

  const isEncoded = texts.some(
    (text) => text['format'] === 'byte' || text['contentEncoding'] || text['contentMediaType'],
  )
  const wantsText = texts.length > 0 && files.length === 0 && ranges.length === 0 && !isEncoded
  if (wantsText && part.filename !== undefined && !isPlain && !isJson(mediaType))
    return [{ expected: phrase('text'), received: phrase(`the file "${part.filename}"`) }]
  return []
}

import type { Difference } from '../../matchers/values/difference.ts'
import { phrase } from '../../matchers/values/difference.ts'
import { MalformedBodyError } from '../../platform/errors.ts'
import type { Body } from '../../request/body.ts'
import { DEFAULT_LIMITS } from '../../request/limits.ts'
import type { Content } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { schemaDifferences } from '../schemas/validate.ts'
import { formBreaches, multipartBreaches } from './form.ts'
import { contentFor, fitOf, isForm, isJson, isMultipartForm } from './media-types.ts'
import { readSequence } from './sequences.ts'
import { jsonOr, StyleReader } from './styles.ts'

/** A body, with the words by which a report knows it and its headers. */
export interface SentBody {
  readonly body: Body
  readonly mediaType: string | undefined
  readonly subject: string
  readonly headerSubject: string
}

/** How a request's or a response's body departs from what is declared for it. */
export function contentBreaches(
  schemas: Schemas,
  { contents, isRequired }: { contents: readonly Content[]; isRequired: boolean },
  sent: SentBody,
): Difference[] {
  const { body, mediaType, subject } = sent
  const declared = phrase(contents.map((content) => content.mediaType).join(' or '))
  try {
    const { length } = body.bytes()
    if (length === 0)
      return isRequired && contents.length > 0 ? [{ subject, expected: declared, received: undefined }] : []
    if (contents.length === 0)
      return [{ subject, expected: phrase('absent: none is declared'), received: phrase(`${length} bytes`) }]
    const content = contentFor(contents, mediaType ?? '')
    if (content) return readingBreaches(schemas, content, sent)
    return [{ subject: sent.headerSubject, path: 'content-type', expected: declared, received: mediaType }]
  } catch (error) {
    if (!(error instanceof MalformedBodyError)) throw error
    return [{ subject, expected: declared, received: phrase(error.message) }]
  }
}

/** None for a media type that has no JSON reading, such as XML or an image. */
function readingBreaches(
  schemas: Schemas,
  content: Content,
  { body, mediaType = '', subject }: SentBody,
): Difference[] {
  const { schema, itemSchema } = content
  const against = (value: unknown, wanted = schema) => schemaDifferences(schemas, wanted, value, subject, '$')
  if (isJson(mediaType)) return against(body.json())
  if (isForm(mediaType)) return formBreaches(schemas, content, body.fields(), subject)
  if (isMultipartForm(mediaType)) return multipartBreaches(schemas, content, body.parts(), subject)
  const reader = new StyleReader(schemas)
  if (itemSchema) {
    const items = readSequence(body.text(), mediaType, DEFAULT_LIMITS.nestingDepth)
    return against(items, { items: itemSchema, allOf: reader.allows(schema, 'array') ? [schema] : [] })
  }
  if (!fitOf('text/plain', mediaType)) return []
  const text = body.text()
  if (text.startsWith('[') && reader.allows(schema, 'array') && Array.isArray(jsonOr(text)))
    return against(jsonOr(text))
  return against(reader.fromValue({ name: '', style: 'simple', isExploded: false, schema }, text))
}

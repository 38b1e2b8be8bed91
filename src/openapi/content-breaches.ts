import { parseParameterized } from '../formats/header-values.ts'
import { decodeFields, groupFields } from '../formats/url/percent-decode.ts'
import type { Fields } from '../matchers/values/compare-fields.ts'
import type { Difference } from '../matchers/values/difference.ts'
import { phrase } from '../matchers/values/difference.ts'
import { MalformedBodyError } from '../platform/errors.ts'
import type { Body } from '../request/body.ts'
import type { Content } from './operations.ts'
import type { Schemas } from './schemas.ts'
import { Misstyled, StyleReader } from './styles.ts'
import { schemaDifferences } from './validate.ts'

export function isJson(mediaType: string): boolean {
  return /[/+]json\s*(;|$)/i.test(mediaType)
}

export function contentFor(contents: readonly Content[], mediaType: string): Content | undefined {
  const { essence } = parseParameterized(mediaType)
  return [essence, essence.replace(/\/.*/, '/*'), '*/*']
    .map((wanted) => contents.find((content) => parseParameterized(content.mediaType).essence === wanted))
    .find(Boolean)
}

/** How a request's or a response's body departs from what is declared for it. `side` is `''` or `'response '`. */
export function contentBreaches(
  schemas: Schemas,
  contents: readonly Content[],
  body: Body,
  mediaType: string | undefined,
  isRequired: boolean,
  side: string,
): Difference[] {
  const subject = `${side}body`
  const declared = phrase(contents.map((content) => content.mediaType).join(' or '))
  try {
    const { length } = body.bytes()
    if (length === 0)
      return isRequired && contents.length > 0 ? [{ subject, expected: declared, received: undefined }] : []
    if (contents.length === 0)
      return [{ subject, expected: phrase('absent: none is declared'), received: phrase(`${length} bytes`) }]
    const content = contentFor(contents, mediaType ?? '')
    if (!content)
      return [{ subject: `${side}header`, path: 'content-type', expected: declared, received: mediaType }]
    const value = valueOf(schemas, content, body, mediaType ?? '')
    return value === undefined ? [] : schemaDifferences(schemas, content.schema, value, subject, '$')
  } catch (error) {
    if (!(error instanceof MalformedBodyError)) throw error
    return [{ subject, expected: declared, received: phrase(error.message) }]
  }
}

/** Undefined for a media type that has no JSON reading, such as XML or an image. */
function valueOf(schemas: Schemas, content: Content, body: Body, mediaType: string): unknown {
  const { essence } = parseParameterized(mediaType)
  if (isJson(essence)) return body.json()
  if (essence === 'text/plain')
    return new StyleReader(schemas).fromValue(
      { name: '', style: 'simple', isExploded: false, schema: content.schema },
      body.text(),
    )
  if (essence === 'application/x-www-form-urlencoded')
    return formValue(schemas, content, decodeFields(body.text()))
  if (essence !== 'multipart/form-data') return undefined
  return formValue(schemas, content, groupFields(body.parts().map((part) => [part.name, part.text()])))
}

function formValue(schemas: Schemas, { schema, encoding }: Content, fields: Fields<string>): object {
  const reader = new StyleReader(schemas)
  const unread = new Set(fields.keys())
  const declared = [...reader.propertiesOf(schema)].map(([name, property]) => {
    const { style = 'form', explode = style === 'form' } = encoding[name] ?? {}
    const value = reader.fromFields({ name, style, isExploded: explode, schema: property }, fields, unread)
    return [name, value instanceof Misstyled ? value.sent : value]
  })
  const others = [...unread].map((name) => [name, fields.get(name)![0]])
  return Object.fromEntries([...declared, ...others].filter(([, value]) => value !== undefined))
}

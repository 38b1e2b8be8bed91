import { stringifyJson } from '../../formats/json.ts'
import { isRecord } from '../../platform/type-tag.ts'
import { isFileSchema } from '../breaches/form.ts'
import { SEPARATORS, StyleReader } from '../breaches/styles.ts'
import type { Content, Encoding } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'

export const BOUNDARY = 'expectwire-example'

/** Text as it is, and all else as JSON. */
export function plainText(value: unknown): string {
  if (value === null || value === undefined) return ''
  return typeof value === 'string' ? value : stringifyJson(value)
}

export function writeForm(value: object, encodings: Content['encodings']): string {
  const fields = Object.entries(value).flatMap(([name, member]) =>
    fieldsOf(name, member, encodings.get(name)),
  )
  return fields
    .map((field) => field.map((text) => encodeURIComponent(text.toWellFormed())).join('='))
    .join('&')
}

export function writeMultipart(schemas: Schemas, { schema, encodings }: Content, value: object): string {
  const properties = new StyleReader(schemas).propertiesOf(schema)
  const parts = Object.entries(value).flatMap(([name, member]) => {
    const property = properties.get(name) ?? {}
    const file = schemas.flatten(property, ['allOf', 'items']).find(isFileSchema)
    const encoding = encodings.get(name)
    const usual = file ? (file['contentMediaType'] ?? 'application/octet-stream') : 'text/plain'
    const type = (encoding?.mediaTypes[0] ?? usual).replaceAll('*', 'example')
    return fieldsOf(name, member, encoding).map(([field, text]) => {
      const quoted = `"${field.replace(/["\r\n]/g, encodeURIComponent)}"`
      const disposition = `form-data; name=${quoted}${file ? `; filename=${quoted}` : ''}`
      return `--${BOUNDARY}\r\nContent-Disposition: ${disposition}\r\nContent-Type: ${type}\r\n\r\n${text}\r\n`
    })
  })
  return `${parts.join('')}--${BOUNDARY}--\r\n`
}

export function writeCsv(rows: readonly unknown[]): string {
  const names = [...new Set(rows.filter(isRecord).flatMap((row) => Object.keys(row)))]
  const cells = rows.map((row) => (isRecord(row) ? names.map((name) => row[name]) : [row].flat()))
  const quoted = (text: string) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)
  const lines = names.length > 0 ? [names, ...cells] : cells
  return lines.map((line) => `${line.map(plainText).map(quoted).join(',')}\r\n`).join('')
}

function fieldsOf(name: string, value: unknown, encoding: Encoding | undefined): Array<[string, string]> {
  if (encoding?.style === 'deepObject' && isRecord(value))
    return Object.entries(value).flatMap(([key, member]) => fieldsOf(`${name}[${key}]`, member, encoding))
  if (!Array.isArray(value)) return [[name, plainText(value)]]
  const texts = value.map(plainText)
  if (encoding?.isExploded === false) return [[name, texts.join(SEPARATORS[encoding.style] ?? ',')]]
  return texts.map((text) => [name, text])
}

import { stringify as stringifyYaml } from 'yaml'
import { stringifyJson } from '../../formats/json.ts'
import type { Difference } from '../../matchers/values/difference.ts'
import { isRecord } from '../../platform/type-tag.ts'
import { responseBodyBreaches } from '../breaches/exchange.ts'
import { isFileSchema } from '../breaches/form.ts'
import { isForm, isJson } from '../breaches/media-types.ts'
import { isSequence, writeSequence } from '../breaches/sequences.ts'
import { jsonOr } from '../breaches/styles.ts'
import type { Content } from '../document/operations.ts'
import { SerializedExample } from '../document/operations.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { schemaDifferences } from '../schemas/validate.ts'
import { samplesOf } from './sample.ts'
import { BOUNDARY, plainText, writeCsv, writeForm, writeMultipart } from './write-fields.ts'
import { writeXml } from './write-xml.ts'

const USUAL_TYPES: Record<string, string> = {
  text: 'text/plain',
  image: 'image/png',
  audio: 'audio/mpeg',
  video: 'video/mp4',
  multipart: 'multipart/mixed',
}

export interface ExampleBody {
  readonly text: string
  readonly mediaType: string
  readonly breaches: readonly Difference[]
}

/** Writes values in one media type, and holds each to the very check that the contract will make. */
export class BodyMaker {
  readonly #schemas: Schemas
  readonly #declared: readonly Content[]
  readonly #content: Content
  readonly #mediaType: string

  constructor(
    schemas: Schemas,
    declared: readonly Content[],
    content: Content,
    mediaType = content.mediaType,
  ) {
    this.#schemas = schemas
    this.#declared = declared
    this.#content = content
    this.#mediaType = concreteType(mediaType, schemas.flatten(content.schema).some(isFileSchema))
  }

  firstValid(): ExampleBody | undefined {
    const { examples, schema, itemSchema } = this.#content
    const whole = itemSchema && { type: 'array', minItems: 1, items: itemSchema }
    const sources = [
      examples.values(),
      samplesOf(this.#schemas, whole ? { ...whole, allOf: [schema] } : schema),
    ]
    if (whole) sources.push(samplesOf(this.#schemas, whole))
    for (const values of sources) {
      for (const value of values) {
        const body = this.from(value)
        if (body.breaches.length === 0) return body
      }
    }
    return undefined
  }

  from(value: unknown): ExampleBody {
    if (value instanceof SerializedExample) return this.#checked(value.text)
    const body = this.#checked(this.#written(value))
    if (typeof value === 'string') {
      // Many documents give JSON as text.
      const isQuotedJson = body.breaches.length > 0 && isJson(this.#mediaType) && jsonOr(value) !== value
      return isQuotedJson ? this.#checked(value) : body
    }
    // The contract cannot read every type back, XML for one.
    if (body.breaches.length > 0 || isJson(this.#mediaType) || isSequence(this.#mediaType)) return body
    return { ...body, breaches: schemaDifferences(this.#schemas, this.#content.schema, value, 'body', '$') }
  }

  #checked(text: string): ExampleBody {
    const mediaType = this.#mediaType
    const wanted = { contents: this.#declared, isRequired: true }
    return { text, mediaType, breaches: responseBodyBreaches(this.#schemas, wanted, text, mediaType) }
  }

  #written(value: unknown): string {
    const type = this.#mediaType
    const { schema, encodings } = this.#content
    if (isJson(type)) return stringifyJson(value)
    const isXml = /^[^;]*[/+]xml\s*(;|$)/i.test(type)
    if (isXml && !(typeof value === 'string' && value.includes('<')))
      return writeXml(this.#schemas, schema, value)
    if (typeof value !== 'object' || value === null) return plainText(value)
    if (isSequence(type)) return writeSequence(Array.isArray(value) ? value : [value], type)
    if (isForm(type) && isRecord(value)) return writeForm(value, encodings)
    if (/^multipart\//i.test(type)) return writeMultipart(this.#schemas, this.#content, value)
    if (/^[^;]*yaml/i.test(type)) return stringifyYaml(value)
    return /^text\/csv/i.test(type) ? writeCsv([value].flat()) : stringifyJson(value)
  }
}

/** A type that a response can have, for a declaration that may be a range. */
function concreteType(declared: string, isFile: boolean): string {
  const usual = isFile ? 'application/octet-stream' : 'application/json'
  const type = declared
    .replace(/^\*\/\*\+/, 'application/*+')
    .replace('/*+', '/example+')
    .replace(/^(\*|application)\/\*/, usual)
    .replace(/^(\w+)\/\*/, (_, family: string) => USUAL_TYPES[family] ?? `${family}/example`)
    .replace(/charset=(?!"?utf-8)[^;]*/i, 'charset=utf-8')
  return /^multipart\//i.test(type)
    ? `${type.replace(/;\s*boundary=[^;]*/i, '')}; boundary=${BOUNDARY}`
    : type
}

import { parseJson } from '../../formats/json.ts'
import { groupFields } from '../../formats/url/percent-decode.ts'
import type { Fields } from '../../matchers/values/compare-fields.ts'
import type { Parameter } from '../document/operations.ts'
import type { Schema } from '../schemas/keywords.ts'
import type { Schemas } from '../schemas/schemas.ts'
import { isValid } from '../schemas/validate.ts'

type Styled = Pick<Parameter, 'name' | 'style' | 'isExploded' | 'schema'>

export const SEPARATORS: Record<string, string> = {
  spaceDelimited: ' ',
  pipeDelimited: '|',
  tabDelimited: '\t',
}

/** The style for each `collectionFormat` of Swagger 2.0 that has one. */
export const COLLECTION_STYLES: Record<string, string> = {
  ssv: 'spaceDelimited',
  tsv: 'tabDelimited',
  pipes: 'pipeDelimited',
}

/** Reads the values that OpenAPI's styles write as text. What does not fit stays as it came, for the schema to refuse. */
export class StyleReader {
  readonly #schemas: Schemas

  constructor(schemas: Schemas) {
    this.#schemas = schemas
  }

  /** From a query, form or cookies. Undefined if absent. The names that it read leave `unread`. */
  fromFields(parameter: Styled, fields: Fields<string>, unread: Set<string>): unknown {
    const { name, style, isExploded, schema } = parameter
    const take = (key: string) => {
      unread.delete(key)
      return fields.get(key)!
    }
    const isObject = this.allows(schema, 'object') && style !== 'json'
    if (style === 'deepObject' || (isObject && isExploded && !fields.has(name))) {
      const declared = this.propertiesOf(schema)
      const isOpen =
        declared.size === 0 ||
        this.#schemas
          .flatten(schema)
          .some((part) => part['additionalProperties'] && !part['additionalProperties'].not)
      const keys =
        style === 'deepObject'
          ? [...fields.keys()].filter((key) => key.startsWith(`${name}[`))
          : [...fields.keys()].filter((key) => declared.has(key) || (isOpen && unread.has(key)))
      const pathOf = (key: string) =>
        style === 'deepObject'
          ? key
              .slice(name.length + 1)
              .replace(/(\]\[)?\]$/, '')
              .split('][')
          : [key]
      return keys.length > 0
        ? this.#nested(
            schema,
            keys.map((key) => [pathOf(key), take(key)]),
          )
        : undefined
    }
    if (!fields.has(name)) return undefined
    const values = take(name)
    if (this.allows(schema, 'array') && isExploded && style !== 'json')
      return this.#listOrScalar(schema, values)
    if (values.length === 1)
      return this.#fromText({ ...parameter, isExploded: false }, values[0]!, SEPARATORS[style] ?? ',')
    return new Misstyled(values)
  }

  /** From a path segment or a header. */
  fromValue(parameter: Styled, text: string): unknown {
    const { name, style, isExploded } = parameter
    if (style === 'label')
      return text.startsWith('.')
        ? this.#fromText(parameter, text.slice(1), isExploded ? '.' : ',')
        : new Misstyled(text)
    if (style !== 'matrix') return this.#fromText(parameter, text, SEPARATORS[style] ?? /\s*,\s*/)
    if (!text.startsWith(';')) return new Misstyled(text)
    return this.#fromText(parameter, text.replaceAll(`;${name}=`, ';').slice(1), isExploded ? ';' : ',')
  }

  /** Each with all that is said of it: by the schemas that always apply, and by any of the alternatives. */
  propertiesOf(schema: Schema): Map<string, Schema> {
    const common = this.#schemas.flatten(schema, ['allOf'])
    const mentions = this.#schemas
      .flatten(schema)
      .flatMap((part) =>
        Object.entries<Schema>(part['properties'] ?? {}).map(
          ([name, property]) => [name, { part, property }] as const,
        ),
      )
    const merged = Array.from(groupFields(mentions), ([name, all]): [string, Schema] => {
      const allOf = all.filter(({ part }) => common.includes(part)).map(({ property }) => property)
      const anyOf = all.filter(({ part }) => !common.includes(part)).map(({ property }) => property)
      return [name, anyOf.length > 0 ? { allOf, anyOf } : { allOf }]
    })
    return new Map(merged)
  }

  /** The schema of the members that are not declared by name. */
  othersOf(schema: Schema): Schema {
    return this.#keyword(schema, 'additionalProperties')
  }

  #fromText({ style, isExploded, schema }: Styled, text: string, separator: string | RegExp): unknown {
    if (style === 'json' || (this.allows(schema, 'object') && text.startsWith('{'))) return jsonOr(text)
    const pieces = text === '' ? [] : text.split(separator)
    if (this.allows(schema, 'array')) return this.#listOrScalar(schema, pieces)
    if (!this.allows(schema, 'object')) return this.#scalar(schema, text)
    const flat = isExploded ? pieces.flatMap((piece) => piece.split(/=(.*)/s, 2)) : pieces
    return flat.length % 2
      ? text
      : this.#nested(
          schema,
          flat.flatMap((key, index) => (index % 2 ? [] : [[[key], [flat[index + 1]!]]])),
        )
  }

  #nested(schema: Schema, members: Array<[path: string[], values: readonly string[]]>): unknown {
    const leaf = members.find(([path]) => path.length === 0)?.[1]
    if (leaf)
      return this.allows(schema, 'array') || leaf.length > 1
        ? this.#list(schema, leaf)
        : this.#scalar(schema, leaf[0]!)
    const isList = this.allows(schema, 'array')
    const declared = this.propertiesOf(schema)
    const others = this.#keyword(schema, isList ? 'items' : 'additionalProperties')
    const entries = [...Map.groupBy(members, ([path]) => path[0]!)].map(([key, inner]) => [
      key,
      this.#nested(
        declared.get(key) ?? others,
        inner.map(([path, values]) => [path.slice(1), values]),
      ),
    ])
    return isList ? entries.map(([, value]) => value) : Object.fromEntries(entries)
  }

  #list(schema: Schema, texts: readonly string[]): unknown[] {
    const items = this.#keyword(schema, 'items')
    const tuple = this.#keyword(schema, 'prefixItems')
    return texts.map((text, index) => {
      const item: Schema = tuple[index] ?? items
      if (!this.allows(item, 'array') || this.allows(item, 'string')) return this.#scalar(item, text)
      // In Swagger 2.0, a list within a list has a separator of its own.
      return this.#list(
        item,
        text.split(SEPARATORS[COLLECTION_STYLES[item['collectionFormat']] ?? ''] ?? ','),
      )
    })
  }

  /** One text reads both ways, and the schema may allow a value beside a list. */
  #listOrScalar(schema: Schema, texts: readonly string[]): unknown {
    const list = this.#list(schema, texts)
    if (texts.length !== 1 || isValid(this.#schemas, schema, list)) return list
    const scalar = this.#scalar(schema, texts[0]!)
    return isValid(this.#schemas, schema, scalar) ? scalar : list
  }

  #scalar(schema: Schema, text: string): unknown {
    if (isValid(this.#schemas, schema, text)) return text
    const isTyped = /^(-?\d+(\.\d+)?(e[+-]?\d+)?|true|false|\{.*\})$/is.test(text)
    const isText =
      this.allows(schema, 'string') &&
      !['number', 'integer', 'boolean'].some((type) => this.allows(schema, type))
    if (text === '' && this.allows(schema, 'null')) return null
    if (!isTyped || isText) return text
    if (/^-?\d{16,}$/.test(text)) return BigInt(text)
    return /^-?\d/.test(text) ? Number(text) : jsonOr(text)
  }

  #keyword(schema: Schema, keyword: string): Schema {
    return this.#schemas.flatten(schema).find((part) => part[keyword])?.[keyword] ?? {}
  }

  allows(schema: Schema, type: string): boolean {
    const implying = { object: 'properties', array: 'items' }[type]
    return this.#schemas
      .flatten(schema)
      .some((part) => (part['type'] ? [part['type']].flat().includes(type) : implying && part[implying]))
  }
}

/** Text that is not written in its declared style, such as a repeated name where one value belongs. */
export class Misstyled {
  readonly sent: unknown

  constructor(sent: unknown) {
    this.sent = sent
  }
}

export function jsonOr(text: string): unknown {
  try {
    return parseJson(text, Infinity)
  } catch {
    return text
  }
}

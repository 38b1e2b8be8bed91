import { isRecord } from '../platform/type-tag.ts'
import type { DocumentNode, Documents } from './documents.ts'
import { unicodePattern } from './unicode-pattern.ts'

/** JSON Schema 2020-12. Each `$ref` in it is a key of its `Schemas`' `lookup`. */
export type Schema = Record<string, any>

/** Marks the schema that takes the place of `false`, with the reason that a report gives. */
export const FORBIDDEN = 'x-forbidden'

const ONE_SCHEMA =
  /^(items|not|if|then|else|contains|propertyNames|(additional|unevaluated)(Properties|Items))$/
const SCHEMA_LIST = /^(allOf|anyOf|oneOf|prefixItems)$/
const SCHEMA_MAP = /^(properties|patternProperties|dependentSchemas)$/

/** Translates a document's schemas for one direction: `readOnly` is not for requests, nor `writeOnly` for responses. */
export class Schemas {
  readonly lookup: Record<string, Schema> = {}
  readonly #documents: Documents
  readonly #isVersion30: boolean
  readonly #excluding: 'readOnly' | 'writeOnly'
  readonly #keys = new Map<unknown, string>()
  readonly #pending: unknown[] = []
  readonly #open = new Set<unknown>()

  constructor(documents: Documents, isVersion30: boolean, direction: 'request' | 'response') {
    this.#documents = documents
    this.#isVersion30 = isVersion30
    this.#excluding = direction === 'request' ? 'readOnly' : 'writeOnly'
  }

  translate(node: unknown): Schema {
    const schema = this.#translate(node ?? {}, [])
    // Referred schemas wait in a list, since a large API's chains of them would overflow the stack.
    for (let target; (target = this.#pending.pop()) !== undefined;)
      this.lookup[this.#keys.get(target)!] = this.#translate(target, [])
    return schema
  }

  /** The schema with all that it refers to or combines with, as far as `keywords` go. */
  flatten(schema: Schema, keywords = ['allOf', 'anyOf', 'oneOf'], found = new Set<Schema>()): Schema[] {
    if (found.has(schema)) return []
    found.add(schema)
    const parts = [
      this.lookup[schema['$ref']] ?? [],
      keywords.flatMap((keyword) => schema[keyword] ?? []),
    ].flat()
    for (const part of parts) this.flatten(part, keywords, found)
    return [...found]
  }

  #refer(target: unknown): Schema {
    if (!this.#keys.has(target)) {
      this.#keys.set(target, `schema ${this.#keys.size}`)
      this.#pending.push(target)
    }
    return { $ref: this.#keys.get(target) }
  }

  /** `siblings` describe the same value, through an enclosing `allOf`. */
  #translate(node: unknown, siblings: unknown[]): Schema {
    if (typeof node === 'boolean') return node ? {} : { not: {}, [FORBIDDEN]: 'it is not declared' }
    if (!isRecord(node)) throw new Error(`a schema must be an object, but one is ${JSON.stringify(node)}`)
    // A YAML alias, or a document that was already dereferenced, can contain itself.
    if (this.#open.has(node)) return this.#refer(node)
    if ('$dynamicRef' in node) throw new Error('$dynamicRef is not supported')
    const isReference = typeof node['$ref'] === 'string'
    if (isReference) this.#documents.follow(node)
    this.#open.add(node)
    const keywords = isReference && this.#isVersion30 ? [] : Object.entries(node)
    const schema: Schema = Object.fromEntries(
      keywords.map(([keyword, value]) => [
        keyword,
        this.#translateKeyword(keyword, value, [node, ...siblings]),
      ]),
    )
    this.#open.delete(node)
    if (isReference) Object.assign(schema, this.#refer(this.#documents.resolve(node)))
    for (const [flag, bound] of [
      ['exclusiveMinimum', 'minimum'],
      ['exclusiveMaximum', 'maximum'],
    ] as const) {
      if (typeof schema[flag] === 'boolean')
        Object.assign(
          schema,
          schema[flag] ? { [flag]: schema[bound], [bound]: undefined } : { [flag]: undefined },
        )
    }
    this.#discriminate(node, schema)
    return this.#isVersion30 && node['nullable'] === true ? { anyOf: [schema, { type: 'null' }] } : schema
  }

  #translateKeyword(keyword: string, value: any, describers: unknown[]): unknown {
    if (keyword === 'pattern') return unicodePattern(String(value))
    if (keyword === 'required')
      return Array.isArray(value) ? value.filter((name) => !this.#excludes(describers, name)) : undefined
    if (SCHEMA_LIST.test(keyword) || (keyword === 'items' && Array.isArray(value))) {
      if (!Array.isArray(value)) throw new Error(`${keyword} must be a list of schemas`)
      return value.map((part) => this.#translate(part, keyword.endsWith('Of') ? describers : []))
    }
    if (ONE_SCHEMA.test(keyword)) return this.#translate(value, [])
    if (!SCHEMA_MAP.test(keyword)) return value
    const members = Object.entries(value ?? {}).map(([name, member]) => [
      name,
      keyword === 'properties' && this.#isExcluded(member)
        ? { not: {}, [FORBIDDEN]: `it is ${this.#excluding}` }
        : this.#translate(member, []),
    ])
    return Object.fromEntries(members)
  }

  #isExcluded(property: unknown): boolean {
    return this.#combined([property]).some((part) => part[this.#excluding] === true)
  }

  #excludes(describers: unknown[], name: string): boolean {
    return this.#combined(describers).some((part) => this.#isExcluded(part['properties']?.[name]))
  }

  #combined(nodes: unknown[]): DocumentNode[] {
    const found = new Set(nodes.filter(isRecord))
    for (const node of found) {
      const parts = [
        typeof node['$ref'] === 'string' ? this.#documents.resolve(node) : [],
        node['allOf'] ?? [],
      ].flat()
      for (const part of parts.filter(isRecord)) found.add(part)
    }
    return [...found]
  }

  /** Ties each alternative to its values of the discriminator, so that alternatives of one shape do not both match. */
  #discriminate(node: DocumentNode, schema: Schema): void {
    const { propertyName, mapping = {} } = node['discriminator'] ?? {}
    const keyword = node['oneOf'] ? 'oneOf' : 'anyOf'
    if (typeof propertyName !== 'string' || !node[keyword]?.every((part: DocumentNode) => part['$ref']))
      return
    const mapped = Object.entries<string>(mapping).map(([value, to]) => [
      value,
      this.#documents.resolve(node, /[#/.]/.test(to) ? to : `#/components/schemas/${to}`),
    ])
    schema[keyword] = (node[keyword] as DocumentNode[]).map((part, index) => {
      const target = this.#documents.resolve(part)
      const own = this.#combined([target])
        .map((piece) => this.#documents.follow(piece['properties']?.[propertyName]))
        .flatMap((tag) => tag['const'] ?? tag['enum'] ?? [])
      const named = mapped.filter(([, to]) => to === target).map(([value]) => value)
      const implicit = part['$ref'].split('/').at(-1)
      const values = named.length > 0 ? named : own.length > 0 && !own.includes(implicit) ? own : [implicit]
      return {
        required: [propertyName],
        properties: { [propertyName]: { enum: values } },
        allOf: [schema[keyword][index]],
      }
    })
  }
}

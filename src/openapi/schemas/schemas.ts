import { isRecord } from '../../platform/type-tag.ts'
import type { DocumentNode, Documents } from '../document/documents.ts'
import type { Discrimination } from './discriminator.ts'
import { Discriminators, tagOf } from './discriminator.ts'
import type { Schema } from './keywords.ts'
import { addConstraint, dispatch, forbidden, modernized, NAME, PREFERRED, VARIANTS } from './keywords.ts'
import type { Lineage } from './lineage.ts'
import { refuseLoops } from './loops.ts'
import { unicodePattern } from './unicode-pattern.ts'

const ONE_SCHEMA =
  /^(items|not|if|then|else|contains|propertyNames|(additional|unevaluated)(Properties|Items))$/
const SCHEMA_LIST = /^(allOf|anyOf|oneOf|prefixItems)$/
const SCHEMA_MAP = /^(properties|patternProperties|dependentSchemas|dependencies)$/

export interface Dialect {
  readonly isBefore31: boolean
  /** `readOnly` is not for requests, nor `writeOnly` for responses. */
  readonly excluding: 'readOnly' | 'writeOnly'
}

/** A schema `whole`, or as the `base` of its own variants: without the choice among them. */
type Role = 'whole' | 'base'

interface Place {
  /** The schemas that describe the same value, through an enclosing `allOf`. */
  readonly siblings: readonly unknown[]
  /** The referred schema whose `allOf` this is in. */
  readonly heir?: DocumentNode | undefined
}

const APART: Place = { siblings: [] }

/** Translates a document's schemas for one direction. */
export class Schemas {
  readonly lookup: Record<string, Schema> = {}
  readonly #documents: Documents
  readonly #lineage: Lineage
  readonly #discriminators: Discriminators
  readonly #dialect: Dialect
  readonly #keys = { whole: new Map<unknown, string>(), base: new Map<unknown, string>() }
  /** Referred schemas wait here, since a large API's chains of them would overflow the stack. */
  readonly #pending: Array<[target: unknown, Role]> = []
  readonly #open = new Set<unknown>()

  constructor(documents: Documents, lineage: Lineage, dialect: Dialect) {
    this.#documents = documents
    this.#lineage = lineage
    this.#discriminators = new Discriminators(documents, lineage)
    this.#dialect = dialect
  }

  translate(node: unknown): Schema {
    try {
      const schema = this.#translate(node ?? {}, APART)
      const added: Schema[] = []
      for (const [target, role] of this.#pending) {
        added.push(this.#translateReferred(target, role))
        this.lookup[this.#keys[role].get(target)!] = added.at(-1)!
      }
      refuseLoops(added, this.lookup)
      return schema
    } catch (error) {
      // Any of these may refer to the one that failed.
      for (const [target, role] of this.#pending) this.#keys[role].delete(target)
      throw error
    } finally {
      this.#pending.length = 0
      this.#open.clear()
    }
  }

  /** The schema with all that it refers to or combines with, as far as `keywords` go. */
  flatten(
    schema: Schema,
    keywords = ['allOf', 'anyOf', 'oneOf', VARIANTS],
    found = new Set<Schema>(),
  ): Schema[] {
    if (found.has(schema)) return []
    found.add(schema)
    const parts = [this.lookup[schema['$ref']] ?? [], ...keywords.map((keyword) => schema[keyword] ?? [])]
    for (const part of parts.flat()) this.flatten(part, keywords, found)
    return [...found]
  }

  #refer(target: unknown, role: Role): Schema {
    const keys = this.#keys[role]
    if (!keys.has(target)) {
      keys.set(target, `${role} ${keys.size}`)
      this.#pending.push([target, role])
    }
    return { $ref: keys.get(target) }
  }

  #roleOf(node: unknown, { heir }: Place): Role {
    const isBase = heir && heir !== node && isRecord(node) && this.#discriminators.leadsBack(node, heir)
    return isBase ? 'base' : 'whole'
  }

  #translateReferred(target: unknown, role: Role): Schema {
    if (!isRecord(target)) return this.#translate(target, APART)
    const place = { siblings: [], heir: target }
    if (role === 'base') return this.#translateNode({ ...target, oneOf: null, anyOf: null }, place)
    const schema = this.#translate(target, place)
    const [tag, value] = this.#discriminators.inheritedTag(target) ?? []
    if (tag === undefined || value === undefined) return schema
    return { allOf: [{ properties: { [tag]: { [PREFERRED]: value } } }, schema] }
  }

  #translate(node: unknown, place: Place): Schema {
    if (typeof node === 'boolean') return node ? {} : forbidden('it is not declared')
    if (!isRecord(node)) throw new Error(`a schema must be an object, but one is ${JSON.stringify(node)}`)
    const role = this.#roleOf(node, place)
    // A YAML alias, or a document that was already dereferenced, can contain itself.
    if (role === 'base' || this.#open.has(node)) return this.#refer(node, role)
    this.#open.add(node)
    const choice = this.#discriminators.of(node)
    const isChosen = choice && !this.#excludes([node, ...choice.variants.keys()], choice.tag)
    const schema = isChosen ? this.#translateChoice(node, choice, place) : this.#translateNode(node, place)
    this.#open.delete(node)
    return schema
  }

  #translateNode(node: DocumentNode, place: Place): Schema {
    if ('$dynamicRef' in node) throw new Error('$dynamicRef is not supported')
    const isReference = typeof node['$ref'] === 'string'
    const inner = { ...place, siblings: [node, ...place.siblings] }
    const keywords = Object.entries(isReference && this.#dialect.isBefore31 ? {} : node)
      .filter(([keyword, value]) => value !== null || keyword === 'const')
      .map(([keyword, value]) => [keyword, this.#translateKeyword(keyword, value, inner)])
    const schema = modernized(Object.fromEntries(keywords))
    if (isReference) {
      const role = this.#roleOf(this.#documents.follow(node), node === place.heir ? APART : place)
      const target = role === 'base' ? this.#documents.follow(node) : this.#documents.resolve(node)
      Object.assign(schema, this.#refer(target, role), { [NAME]: node['$ref'].split('/').at(-1) })
    }
    return this.#isNullable(node) ? { anyOf: [schema, { type: 'null' }] } : schema
  }

  #translateChoice(node: DocumentNode, choice: Discrimination, place: Place): Schema {
    const { tag, keyword, variants, fallback } = choice
    // A variant that chooses among its heirs by the same tag would only make this choice again.
    const refer = (variant: DocumentNode) =>
      this.#refer(
        variant,
        tagOf(variant) === tag && !(variant['oneOf'] ?? variant['anyOf']) ? 'base' : 'whole',
      )
    const branches = [...variants].map(([variant, values]) => ({ values, schema: refer(variant) }))
    const chosen = dispatch(tag, branches, fallback && refer(fallback))
    const isInherited = [...variants.keys()].every((variant) => this.#lineage.extends(variant, node))
    const own = { ...node, ...(keyword && { [keyword]: null }) }
    // The schema's own keywords stand beside the choice, where `unevaluatedProperties` sees what it evaluates.
    const schema = isInherited ? chosen : addConstraint(this.#translateNode(own, place), chosen)
    const allowsNull = choice.allowsNull || this.#isNullable(node) || [node['type']].flat().includes('null')
    return allowsNull ? { anyOf: [schema, { type: 'null' }] } : schema
  }

  #translateKeyword(keyword: string, value: any, place: Place): unknown {
    if (keyword === 'pattern') return unicodePattern(String(value))
    if (keyword === 'enum' && !Array.isArray(value)) throw new Error('enum must be a list')
    if (keyword === 'required')
      return Array.isArray(value)
        ? value.map(String).filter((name) => !this.#excludes(place.siblings, name))
        : undefined
    if (SCHEMA_LIST.test(keyword) || (keyword === 'items' && Array.isArray(value))) {
      if (!Array.isArray(value)) throw new Error(`${keyword} must be a list of schemas`)
      const choice = { siblings: keyword.endsWith('Of') ? place.siblings : [] }
      return value.map((part) => this.#translate(part, keyword === 'allOf' ? place : choice))
    }
    if (ONE_SCHEMA.test(keyword)) return this.#translate(value, APART)
    if (!SCHEMA_MAP.test(keyword)) return value
    const members = Object.entries(value).map(([name, member]) => [
      keyword === 'patternProperties' ? unicodePattern(name) : name,
      this.#translateMember(keyword, member),
    ])
    return Object.fromEntries(members)
  }

  #translateMember(keyword: string, member: unknown): Schema {
    if (keyword === 'properties' && this.#isExcluded(member))
      return forbidden(`it is ${this.#dialect.excluding}`)
    if (keyword === 'dependencies' && Array.isArray(member)) return { required: member }
    return this.#translate(member ?? {}, APART)
  }

  #isNullable(node: DocumentNode): boolean {
    return this.#dialect.isBefore31 && (node['nullable'] === true || node['x-nullable'] === true)
  }

  #isExcluded(property: unknown): boolean {
    return this.#lineage.combined(property).some((part) => part[this.#dialect.excluding] === true)
  }

  #excludes(describers: readonly unknown[], name: string): boolean {
    return this.#lineage.combined(...describers).some((part) => this.#isExcluded(part['properties']?.[name]))
  }
}

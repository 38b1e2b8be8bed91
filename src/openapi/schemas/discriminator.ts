import { isRecord } from '../../platform/type-tag.ts'
import type { DocumentNode, Documents } from '../document/documents.ts'
import { unlessBroken } from '../document/documents.ts'
import type { Lineage } from './lineage.ts'

/** A choice among schemas by the value of one property, the tag. */
export interface Discrimination {
  readonly tag: string
  /** The `oneOf` or `anyOf` that lists the variants. Undefined if they are the schema's heirs. */
  readonly keyword: string | undefined
  /** Each schema that can be chosen, with the values that choose it. */
  readonly variants: ReadonlyMap<DocumentNode, readonly unknown[]>
  /** For a tag that is absent or has another value. */
  readonly fallback: DocumentNode | undefined
  readonly allowsNull: boolean
}

/** Reads discriminators, whether they stand beside a `oneOf` or on a parent that other schemas extend. */
export class Discriminators {
  readonly #documents: Documents
  readonly #lineage: Lineage

  constructor(documents: Documents, lineage: Lineage) {
    this.#documents = documents
    this.#lineage = lineage
  }

  of(node: DocumentNode): Discrimination | undefined {
    const keyword = ['oneOf', 'anyOf'].find((each) => Array.isArray(node[each]))
    if (keyword) return this.#amongMembers(node, keyword)
    const tag = tagOf(node)
    if (tag === undefined) return undefined
    const heirs = new Set([...this.#mapping(node).map(([, to]) => to), ...this.#lineage.heirsOf(node)])
    heirs.delete(node)
    if (heirs.size === 0) return undefined
    const variants = new Map([...heirs].map((heir) => [heir, this.#valuesOf(heir, tag, [node])]))
    // The parent stands for the values that it lists and no heir claims.
    const claimed = [...variants.values()].flat()
    const own = new Set([...this.#valuesOf(node, tag, [node]), ...this.#listed([node], tag)])
    variants.set(
      node,
      [...own].filter((value) => !claimed.includes(value)),
    )
    return { tag, keyword, variants, fallback: this.#fallback(node), allowsNull: false }
  }

  /** The tag by which a parent knows `node`, and its value. */
  inheritedTag(node: DocumentNode): [tag: string, value: unknown] | undefined {
    const [parent] = this.#parentsOf(node)
    if (!parent) return undefined
    const tag = tagOf(parent)!
    return [tag, this.#valuesOf(node, tag, [])[0]]
  }

  /** Whether choosing among `parent`'s variants could lead back to `heir`, which has it as its base. */
  leadsBack(parent: DocumentNode, heir: DocumentNode): boolean {
    const members: unknown = parent['oneOf'] ?? parent['anyOf']
    if (!Array.isArray(members)) return tagOf(parent) !== undefined
    return members.some((member) => this.#lineage.extends(member, heir))
  }

  #amongMembers(node: DocumentNode, keyword: string): Discrimination | undefined {
    const listed: DocumentNode[] = node[keyword]
    const members: DocumentNode[] = listed.filter((member) => member?.['type'] !== 'null')
    if (members.length === 0 || members.some((member) => !isRecord(member))) return undefined
    const owner = tagOf(node) === undefined ? this.#sharedParent(members) : node
    if (!owner) return undefined
    const tag = tagOf(owner)!
    const variants = new Map<DocumentNode, unknown[]>()
    for (const member of members) {
      const target = this.#documents.follow(member)
      const values = this.#valuesOf(target, tag, [owner], member['$ref']?.split('/').at(-1))
      if (values.length === 0) return undefined
      variants.set(target, values)
    }
    return {
      tag,
      keyword,
      variants,
      fallback: this.#fallback(owner),
      allowsNull: members.length < listed.length,
    }
  }

  #sharedParent(members: DocumentNode[]): DocumentNode | undefined {
    if (!members.every((member) => member['$ref'])) return undefined
    return this.#parentsOf(this.#documents.follow(members[0])).find((parent) =>
      members.every((member) => this.#lineage.extends(member, parent)),
    )
  }

  #parentsOf(node: DocumentNode): DocumentNode[] {
    return this.#lineage
      .combined(node)
      .filter((part) => part !== node && tagOf(part) !== undefined && this.leadsBack(part, node))
  }

  /** By a mapping, or else by what the variant's own tag allows, or else by its name. */
  #valuesOf(variant: DocumentNode, tag: string, owners: DocumentNode[], referredAs?: string): unknown[] {
    const parents = this.#parentsOf(variant).filter((parent) => tagOf(parent) === tag)
    for (const owner of [...owners, ...parents]) {
      const mapped = this.#mapping(owner).filter(([, to]) => to === variant)
      if (mapped.length > 0) return mapped.map(([value]) => value)
    }
    const stated = variant['x-discriminator-value'] ?? variant['x-ms-discriminator-value']
    if (stated !== undefined) return [stated]
    const name = referredAs ?? this.#lineage.nameOf(variant)
    const inherited = this.#lineage.combined(...parents)
    const own = this.#listed(
      this.#lineage.combined(variant).filter((part) => !inherited.includes(part)),
      tag,
    )
    const all = [...own, ...this.#listed(inherited, tag)]
    if (own.length > 0 && !own.includes(name)) return own
    if (name === undefined) return []
    return [
      all.includes(name)
        ? name
        : (all.find((value) => String(value).toLowerCase() === name.toLowerCase()) ?? name),
    ]
  }

  #listed(parts: DocumentNode[], tag: string): unknown[] {
    const schemas = this.#lineage.combined(...parts.map((part) => part['properties']?.[tag]))
    return [...new Set(schemas.flatMap((schema) => schema['const'] ?? schema['enum'] ?? []))]
  }

  #mapping({ discriminator }: DocumentNode): Array<[value: string, to: DocumentNode]> {
    return Object.entries<string>(discriminator.mapping ?? {}).flatMap(([value, to]) => {
      // A value that is mapped to nothing is then unknown, which fails only a body that has it.
      const target = unlessBroken(() => this.#lineage.schemaAt(discriminator, to))
      return target ? [[value, target] as [string, DocumentNode]] : []
    })
  }

  #fallback({ discriminator }: DocumentNode): DocumentNode | undefined {
    return discriminator.defaultMapping && this.#lineage.schemaAt(discriminator, discriminator.defaultMapping)
  }
}

/** Swagger 2.0 gives the name by itself. */
export function tagOf({ discriminator }: DocumentNode): string | undefined {
  const tag: unknown = discriminator?.propertyName ?? discriminator
  return typeof tag === 'string' ? tag : undefined
}

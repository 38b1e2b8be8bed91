import { isRecord } from '../../platform/type-tag.ts'
import type { DocumentNode, Documents } from '../document/documents.ts'
import { unlessBroken } from '../document/documents.ts'

/** Which of a document's schemas extend which. */
export class Lineage {
  readonly #documents: Documents
  readonly #names = new Map<DocumentNode, Map<DocumentNode, string>>()
  readonly #heirs = new Map<DocumentNode, DocumentNode[]>()

  constructor(documents: Documents) {
    this.#documents = documents
  }

  /** The schemas with all that they take in by `$ref` and `allOf`, nearest first. */
  combined(...nodes: unknown[]): DocumentNode[] {
    const found = new Set<DocumentNode>(nodes.filter(isRecord))
    for (const node of found) {
      const referred = typeof node['$ref'] === 'string' ? this.#documents.resolve(node) : []
      for (const part of [referred, node['allOf'] ?? []].flat().filter(isRecord)) found.add(part)
    }
    return [...found]
  }

  extends(node: DocumentNode, parent: DocumentNode): boolean {
    return this.combined(node).includes(parent)
  }

  /** The named schemas that extend `parent`, at any distance. */
  heirsOf(parent: DocumentNode): DocumentNode[] {
    if (!this.#heirs.has(parent)) {
      const named = this.#namesAround(parent).flatMap((names) => [...names.keys()])
      const isHeir = (node: DocumentNode) => node !== parent && unlessBroken(() => this.extends(node, parent))
      this.#heirs.set(parent, named.filter(isHeir))
    }
    return this.#heirs.get(parent)!
  }

  nameOf(node: DocumentNode): string | undefined {
    return this.#namesAround(node)
      .map((names) => names.get(node))
      .find(Boolean)
  }

  /** What a discriminator's mapping means by a name or a reference. */
  schemaAt(discriminator: DocumentNode, to: string): DocumentNode {
    const named = this.#documents.rootsAround(discriminator).find((root) => Object.hasOwn(namedIn(root), to))
    if (named) return this.#documents.follow(namedIn(named)[to])
    const reference = /[#/.]/.test(to) ? to : `#/components/schemas/${to}`
    return this.#documents.follow(this.#documents.resolve(discriminator, reference))
  }

  #namesAround(node: DocumentNode): Array<Map<DocumentNode, string>> {
    return this.#documents.rootsAround(node).map((root) => {
      if (!this.#names.has(root)) this.#names.set(root, this.#namesIn(root))
      return this.#names.get(root)!
    })
  }

  #namesIn(root: DocumentNode): Map<DocumentNode, string> {
    const names = new Map<DocumentNode, string>()
    for (const [name, given] of Object.entries(namedIn(root))) {
      const node = unlessBroken(() => this.#documents.follow(given))
      // An alias does not rename its schema.
      if (node && (node === given || !names.has(node))) names.set(node, name)
    }
    return names
  }
}

function namedIn(root: DocumentNode): DocumentNode {
  return root['components']?.schemas ?? root['definitions'] ?? {}
}

import { nestedTooDeep } from '../../platform/errors.ts'
import { tooManyNodes } from '../too-many-nodes.ts'
import { isName, malformed } from './syntax.ts'
import type { XmlChild, XmlName } from './tree.ts'
import { ATTRIBUTE, DOCUMENT, ELEMENT, XmlAttribute, XmlDocument, XmlElement, XmlLeaf } from './tree.ts'

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace'
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/'

/** A prefix, and what it stood for outside the element that declares it. */
type Shadowed = [prefix: string, uri: string | undefined]

/** Makes a tree of a document's pieces, and checks its nesting, names and namespaces. */
export class TreeBuilder {
  readonly #document = new XmlDocument({ nodeType: DOCUMENT, nodeName: '#document' }, 0)
  readonly #maxDepth: number
  readonly #maxNodes: number
  readonly #namespaces = new Map<string, string | undefined>([
    ['xml', XML_NAMESPACE],
    ['xmlns', XMLNS_NAMESPACE],
  ])
  /** An entry for each open element. */
  readonly #shadowed: Shadowed[][] = []
  readonly #names = { [ELEMENT]: new Map<string, XmlName>(), [ATTRIBUTE]: new Map<string, XmlName>() }
  #parent: XmlElement = this.#document
  #previous: XmlChild | undefined

  constructor(maxDepth: number, maxNodes: number) {
    this.#maxDepth = maxDepth
    this.#maxNodes = maxNodes
  }

  get isInRoot(): boolean {
    return this.#shadowed.length > 0
  }

  open(tagName: string, attributes: ReadonlyArray<[name: string, value: string]>): void {
    if (this.#shadowed.length >= this.#maxDepth) throw nestedTooDeep('XML', this.#maxDepth)
    if (!this.isInRoot && this.#document.documentElement) malformed(`<${tagName}> is a second root element`)
    const shadowed: Shadowed[] = []
    for (const [name, uri] of attributes) {
      if (name !== 'xmlns' && !name.startsWith('xmlns:')) continue
      const prefix = name.slice('xmlns:'.length)
      shadowed.push([prefix, this.#namespaces.get(prefix)])
      this.#namespaces.set(prefix, uri || undefined)
    }
    this.#shadowed.push(shadowed)
    const element = new XmlElement(this.#nameOf(ELEMENT, tagName), this.#nextRank())
    this.#addAttributes(element, attributes)
    this.#append(element)
    this.#document.documentElement ??= element
    this.#parent = element
    this.#previous = undefined
  }

  close(tagName: string): void {
    if (!this.isInRoot) malformed(`</${tagName}> closes nothing`)
    if (tagName !== this.#parent.nodeName) malformed(`<${this.#parent.nodeName}> is closed by </${tagName}>`)
    for (const [prefix, uri] of this.#shadowed.pop()!) this.#namespaces.set(prefix, uri)
    this.#previous = this.#parent
    this.#parent = this.#parent.parentNode!
  }

  addLeaf(name: XmlName, value: string): void {
    const leaf = new XmlLeaf(name, this.#nextRank())
    leaf.nodeValue = value
    this.#append(leaf)
  }

  finish(): XmlDocument {
    if (this.isInRoot) malformed(`<${this.#parent.nodeName}> is never closed`)
    if (!this.#document.documentElement) malformed('there is no root element')
    return this.#document
  }

  #addAttributes(element: XmlElement, attributes: ReadonlyArray<[string, string]>): void {
    const seen = attributes.length > 1 ? new Set<string>() : undefined
    let last: XmlAttribute | undefined
    for (const [name, value] of attributes) {
      const attribute = new XmlAttribute(this.#nameOf(ATTRIBUTE, name), this.#nextRank())
      const key = `${attribute.localName} ${attribute.namespaceURI}`
      if (seen?.has(key)) malformed(`<${element.nodeName}> has the attribute ${name} twice`)
      seen?.add(key)
      attribute.value = value
      attribute.ownerElement = element
      if (last) last.nextAttribute = attribute
      else element.firstAttribute = attribute
      last = attribute
    }
  }

  #nameOf(nodeType: typeof ELEMENT | typeof ATTRIBUTE, nodeName: string): XmlName {
    const colon = nodeName.indexOf(':')
    const prefix = colon < 0 ? undefined : nodeName.slice(0, colon)
    // An attribute with no prefix is in no namespace, but for xmlns itself.
    const unprefixed = nodeType === ELEMENT ? '' : nodeName === 'xmlns' && 'xmlns'
    const binding = prefix ?? unprefixed
    const namespaceURI = binding === false ? undefined : this.#namespaces.get(binding)
    const known = this.#names[nodeType].get(nodeName)
    if (known && known.namespaceURI === namespaceURI) return known
    const localName = nodeName.slice(colon + 1)
    if (!isName(localName) || !isName(prefix ?? localName)) malformed(`${nodeName} is not a valid name`)
    if (prefix && !namespaceURI) malformed(`the prefix of ${nodeName} is not declared`)
    const name = { nodeType, nodeName, prefix, localName, namespaceURI }
    this.#names[nodeType].set(nodeName, name)
    return name
  }

  #nextRank(): number {
    if (this.#document.nodeCount > this.#maxNodes) throw tooManyNodes('XML nodes', this.#maxNodes)
    return this.#document.nodeCount++
  }

  #append(child: XmlChild): void {
    child.parentNode = this.#parent
    child.previousSibling = this.#previous
    if (this.#previous) this.#previous.nextSibling = child
    else this.#parent.firstChild = child
    this.#previous = child
  }
}

import { groupFields } from '../url/percent-decode.ts'
import { XMLNS_NAMESPACE } from './tree-builder.ts'
import type { XmlAttribute, XmlDocument, XmlElement, XmlLeaf, XmlNode } from './tree.ts'
import { ELEMENT, TEXT } from './tree.ts'

/** What `body().xml()` may overlook. */
export interface XmlOptions {
  /** `'any'` lets the children of each element come in any order. */
  order?: 'any' | undefined
  /** `'ignore'` compares elements and attributes by their local names alone. */
  namespaces?: 'ignore' | undefined
}

/** A child element, or a run of text. */
export type Child = XmlElement | string

/** The meaning of an element that is like none in the expected document. */
export const FOREIGN = -1

const NOT_BLANK = /[^ \t\r\n]/

/** For each element, by rank, a number that two elements share exactly if they are equal. */
export type Meanings = Int32Array

/** Numbers elements from the leaves up, so that any two compare at once, and a whole document in linear time. */
export function meaningsOf(
  document: XmlDocument,
  options: XmlOptions,
  numberFor: (spelling: string) => number,
): Meanings {
  const meanings = new Int32Array(document.nodeCount)
  function visit(element: XmlElement): number {
    const children = childrenOf(element).map((child) => (typeof child === 'string' ? child : visit(child)))
    const meaning = children.includes(FOREIGN) ? FOREIGN : numberFor(spellingOf(element, children, options))
    meanings[element.rank] = meaning
    return meaning
  }
  visit(document.documentElement!)
  return meanings
}

/** Its separators are characters that XML does not allow, so no two unequal elements are spelt alike. */
function spellingOf(element: XmlElement, children: Array<string | number>, options: XmlOptions): string {
  let spelling = `${element.localName} ${namespaceOf(element, options) ?? ''}`
  if (element.firstAttribute) {
    const attributes = Array.from(
      attributesOf(element, options),
      ([key, { value }]) => `\x01${key}\0${value}`,
    )
    spelling += attributes.sort().join('')
  }
  for (const child of options.order === 'any' ? inFixedOrder(children) : children)
    spelling += typeof child === 'string' ? `\x02${child}` : `\x03${child}`
  return spelling
}

/** Texts keep their order among themselves. */
function inFixedOrder(children: Array<string | number>): Array<string | number> {
  const elements = children.filter((child) => typeof child === 'number')
  return [...children.filter((child) => typeof child === 'string'), ...elements.sort((a, b) => a - b)]
}

/** The elements and the texts between them. White space counts only where there is no element. */
export function childrenOf(element: XmlElement): Child[] {
  const children: Child[] = []
  let text = ''
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === TEXT) text += (node as XmlLeaf).nodeValue
    if (node.nodeType !== ELEMENT) continue
    if (text && NOT_BLANK.test(text)) children.push(text)
    text = ''
    children.push(node as XmlElement)
  }
  if (children.length === 0) return text ? [text] : []
  if (NOT_BLANK.test(text)) children.push(text)
  return children
}

export function attributesOf(element: XmlElement, options: XmlOptions): Map<string, XmlAttribute> {
  const attributes: XmlAttribute[] = []
  for (let one = element.firstAttribute; one; one = one.nextAttribute)
    if (one.namespaceURI !== XMLNS_NAMESPACE) attributes.push(one)
  const nameOf = (one: XmlAttribute) => `${one.localName} ${namespaceOf(one, options) ?? ''}`
  const named = new Map(attributes.map((one) => [nameOf(one), one]))
  if (named.size === attributes.length) return named
  // With namespaces ignored, several can have one name. They then pair by value.
  const byValue = attributes.sort((a, b) => (a.value < b.value ? -1 : 1))
  const namesakes = groupFields(byValue.map((one) => [nameOf(one), one]))
  return new Map(
    [...namesakes].flatMap(([name, all]) => all.map((one, index) => [`${name}${index || ''}`, one] as const)),
  )
}

export function namespaceOf(node: XmlNode | undefined, options: XmlOptions): string | undefined {
  return options.namespaces === 'ignore' ? undefined : node?.namespaceURI
}

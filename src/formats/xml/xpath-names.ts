import { XML_NAMESPACE } from './tree-builder.ts'
import { ATTRIBUTE, ELEMENT } from './tree.ts'
import { engine, type Step } from './xpath-syntax.ts'

/** What an unprefixed name came across while an expression was evaluated. */
export interface Sighting {
  matched: boolean
  /** An element that would have matched, but for its default namespace. */
  missed?: Element
}

/** Makes a step match names as they are spelled or, given a map, strictly by namespace. */
export function bindNames(step: Step, namespaces: Record<string, string> | undefined): Sighting {
  const { Step: axes, NodeTest: tests } = engine()
  const sighting: Sighting = { matched: false }
  const original = step.nodeTest
  const { type, prefix, localName } = original
  if (step.axis === axes.NAMESPACE) return sighting

  const named = type === tests.NAMETESTQNAME || type === tests.NAMETESTPREFIXANY
  const onAttributes = step.axis === axes.ATTRIBUTE
  const bound: Record<string, string> = { ...namespaces, xml: XML_NAMESPACE }
  const uri = prefix ? bound[prefix] : ''

  function matches(node: Node): boolean {
    if (!named && type !== tests.NAMETESTANY) return original.matches(node) && !isHidden(node)
    if (node.nodeType !== (onAttributes ? ATTRIBUTE : ELEMENT)) return false
    if (!named) return !isHidden(node)

    const element = node as Element
    if (localName !== undefined && element.localName !== localName) return false
    if (!namespaces) return (element.prefix || '') === (prefix || '')
    if ((element.namespaceURI || '') === uri) {
      sighting.matched = true
      return true
    }
    if (!prefix && !element.prefix && !onAttributes) sighting.missed ??= element
    return false
  }

  // The DOM lists namespace declarations among the attributes, and XPath does not.
  const isHidden = (node: Node) => onAttributes && /^xmlns(:|$)/.test(node.nodeName)

  // Replaced and not changed, since the engine shares some tests between all expressions.
  step.nodeTest = { type, matches }
  return sighting
}

export function defaultNamespaceHint(
  sightings: Sighting[],
  namespaces: Record<string, string>,
): string | undefined {
  const element = sightings.find(({ matched, missed }) => missed && !matched)?.missed
  if (!element) return undefined
  const { localName, namespaceURI } = element
  const prefix = Object.keys(namespaces).find((key) => namespaces[key] === namespaceURI)
  const remedy = prefix ? `Write ${prefix}:${localName}` : 'Give it a prefix in the map and use that'
  return (
    `<${localName}> is in the default namespace "${namespaceURI}", and with a namespace map a name ` +
    `without a prefix is in no namespace. ${remedy}, or leave the map out.`
  )
}

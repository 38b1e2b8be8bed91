export interface XmlDifference {
  path: string
  /** `undefined` when absent. */
  expected: string | undefined
  received: string | undefined
  hint?: string
}

/** A child element, or a run of text. */
type Child = Element | string

/** Every difference in meaning between two documents, in document order. */
export function xmlDifferences(expected: Document, received: Document): XmlDifference[] {
  const differences: XmlDifference[] = []

  function report(path: string, wanted: string | undefined, got: string | undefined, hint?: string): void {
    differences.push({ path, expected: wanted, received: got, ...(hint && { hint }) })
  }

  function compareText(path: string, wanted: string | undefined, got: string | undefined): void {
    if (wanted === got) return
    const padded = wanted?.trim() === got?.trim()
    report(path, wanted, got, padded ? 'The values differ only in the whitespace around them.' : undefined)
  }

  function compareElements(path: string, wanted: Element, got: Element): void {
    const [wantedUri, gotUri] = [namespaceOf(wanted), namespaceOf(got)]
    // One wrong declaration is one difference, however many descendants inherit it.
    const inherited = wantedUri === namespaceOf(wanted.parentNode) && gotUri === namespaceOf(got.parentNode)
    if (wantedUri !== gotUri && !inherited) {
      const [side, owner] = wantedUri ? ['expected', wanted] : ['received', got]
      const isOneSided = !(wantedUri && gotUri) && !owner.prefix
      const hint = isOneSided
        ? `Only the ${side} XML has a default namespace, xmlns="${wantedUri ?? gotUri}".`
        : undefined
      report(`${path}/namespace-uri()`, wantedUri, gotUri, hint)
    }

    const extra = attributesOf(got)
    for (const [key, { name, value }] of attributesOf(wanted)) {
      compareText(`${path}/@${name}`, value, extra.get(key)?.value)
      extra.delete(key)
    }
    for (const { name, value } of extra.values()) report(`${path}/@${name}`, undefined, value)

    const [wantedChildren, gotChildren] = [childrenOf(wanted), childrenOf(got)]
    if (wantedChildren.length === 1 && gotChildren.length === 1) {
      compareText(path, wantedChildren[0] as string, gotChildren[0] as string)
    } else {
      compareChildren(path, wantedChildren.filter(isSignificant), gotChildren.filter(isSignificant))
    }
  }

  function compareChildren(parent: string, wanted: Child[], got: Child[]): void {
    const [left, right] = [siblings(wanted), siblings(got)]
    for (let a = left.peek(), b = right.peek(); a || b; a = left.peek(), b = right.peek()) {
      // A name that one side has more of was added or left out, and must not shift the rest.
      const alike = a && b && nameOf(a) === nameOf(b)
      if (!alike && a && left.remaining(a) > right.remaining(a)) b = undefined
      else if (!alike && b && right.remaining(b) > left.remaining(b)) a = undefined
      // Two root elements can only be each other's counterpart.
      if (!parent) [a, b] = [wanted[0], got[0]]

      const child = (a ?? b)!
      const positions = [a && left.take(a), b && right.take(b)]
      const repeated = left.total(child) > 1 || right.total(child) > 1
      const name = typeof child === 'string' ? 'text()' : child.nodeName
      const path = `${parent}/${name}${repeated ? `[${positions[0] ?? positions[1]}]` : ''}`

      if (!alike) report(path, show(a), show(b), parent && a && b && 'The order of elements counts.')
      else if (typeof a === 'string') compareText(path, a, b as string)
      else compareElements(path, a!, b as Element)
    }
  }

  compareChildren('', [expected.documentElement], [received.documentElement])
  return differences
}

/** A cursor over children that knows how many of each name there are, and how many are still ahead. */
function siblings(children: Child[]) {
  const totals = new Map<string, number>()
  const taken = new Map<string, number>()
  const count = (counts: Map<string, number>, child: Child) => counts.get(nameOf(child)) ?? 0
  let next = 0
  for (const child of children) totals.set(nameOf(child), count(totals, child) + 1)
  return {
    peek: () => children[next],
    total: (child: Child) => count(totals, child),
    remaining: (child: Child) => count(totals, child) - count(taken, child),
    take(child: Child): number {
      next++
      return count(taken.set(nameOf(child), count(taken, child) + 1), child)
    },
  }
}

/** Texts and elements in turn, starting and ending with a text that may be empty. */
function childrenOf(element: Element): Child[] {
  const children: Child[] = []
  let text = ''
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === node.ELEMENT_NODE) {
      children.push(text, node as Element)
      text = ''
    } else if (node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE) {
      text += node.nodeValue
    }
  }
  children.push(text)
  return children
}

function attributesOf(element: Element): Map<string, Attr> {
  const attributes = Array.from(element.attributes).filter(({ name }) => !/^xmlns(:|$)/.test(name))
  return new Map(
    attributes.map((attribute) => [`${attribute.localName} ${namespaceOf(attribute) ?? ''}`, attribute]),
  )
}

const isSignificant = (child: Child) => typeof child !== 'string' || /[^ \t\r\n]/.test(child)
const nameOf = (child: Child) => (typeof child === 'string' ? '' : child.localName)
const namespaceOf = (node: Node | null) => (node as Element | null)?.namespaceURI || undefined
const show = (child: Child | undefined) => (typeof child === 'object' ? `<${child.nodeName}>` : child)

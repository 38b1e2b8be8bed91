import type { Child, XmlOptions } from './meaning.ts'
import { attributesOf, childrenOf, FOREIGN, meaningsOf, namespaceOf } from './meaning.ts'
import { meaningAt, nameOf, pairInAnyOrder, pairInOrder } from './pair-children.ts'
import type { XmlDocument, XmlElement } from './tree.ts'

export interface XmlDifference {
  path: string
  /** `undefined` when absent. */
  expected: string | undefined
  received: string | undefined
  hint?: string | undefined
}

/** Tells `report` of every difference in meaning from the expected document. */
export type XmlComparer = (received: XmlDocument, report: (difference: XmlDifference) => void) => void

export function xmlComparer(expected: XmlDocument, options: XmlOptions = {}): XmlComparer {
  const numbers = new Map<string, number>()
  const wantedMeanings = meaningsOf(expected, options, (spelling) => {
    if (!numbers.has(spelling)) numbers.set(spelling, numbers.size)
    return numbers.get(spelling)!
  })

  return (received, report) => {
    const gotMeanings = meaningsOf(received, options, (spelling) => numbers.get(spelling) ?? FOREIGN)

    function compareText(path: string, wanted: string | undefined, got: string | undefined): void {
      if (wanted === got) return
      const isPadded = wanted?.trim() === got?.trim()
      const hint = isPadded ? 'The values differ only in the whitespace around them.' : undefined
      report({ path, expected: wanted, received: got, hint })
    }

    function compareNamespaces(path: string, wanted: XmlElement, got: XmlElement): void {
      const [wantedUri, gotUri] = [namespaceOf(wanted, options), namespaceOf(got, options)]
      // One wrong declaration is one difference, however many descendants inherit it.
      const isInherited =
        wantedUri === namespaceOf(wanted.parentNode, options) &&
        gotUri === namespaceOf(got.parentNode, options)
      if (wantedUri === gotUri || isInherited) return
      const [side, owner] = wantedUri ? ['expected', wanted] : ['received', got]
      const isOneSided = !(wantedUri && gotUri) && !owner.prefix
      const hint = isOneSided
        ? `Only the ${side} XML has a default namespace, xmlns="${wantedUri ?? gotUri}".`
        : undefined
      report({ path: `${path}/namespace-uri()`, expected: wantedUri, received: gotUri, hint })
    }

    function compareAttributes(path: string, wanted: XmlElement, got: XmlElement): void {
      if (!wanted.firstAttribute && !got.firstAttribute) return
      const extra = attributesOf(got, options)
      for (const [key, { nodeName, value }] of attributesOf(wanted, options)) {
        compareText(`${path}/@${nodeName}`, value, extra.get(key)?.value)
        extra.delete(key)
      }
      for (const { nodeName, value } of extra.values()) compareText(`${path}/@${nodeName}`, undefined, value)
    }

    function compareNamesakes(path: string, wanted: Child, got: Child): void {
      if (typeof wanted === 'string' || typeof got === 'string')
        return compareText(path, wanted as string, got as string)
      compareNamespaces(path, wanted, got)
      compareAttributes(path, wanted, got)
      const [wantedChildren, gotChildren] = [childrenOf(wanted), childrenOf(got)]
      if (isText(wantedChildren) && isText(gotChildren))
        compareText(path, wantedChildren[0] ?? '', gotChildren[0] ?? '')
      else compareChildren(path, wantedChildren, gotChildren)
    }

    function compareChildren(parent: string, wantedChildren: Child[], gotChildren: Child[]): void {
      const wanted = { children: wantedChildren, meanings: wantedMeanings, ...census(wantedChildren) }
      const got = { children: gotChildren, meanings: gotMeanings, ...census(gotChildren) }
      const totalOf = (side: typeof got, child: Child) => side.totals.get(nameOf(child)) ?? 0
      function pathOf(side: typeof got, index: number): string {
        const child = side.children[index]!
        const isRepeated = totalOf(wanted, child) > 1 || totalOf(got, child) > 1
        const name = typeof child === 'string' ? 'text()' : child.nodeName
        return `${parent}/${name}${isRepeated ? `[${side.positions[index]}]` : ''}`
      }

      const pair = options.order === 'any' ? pairInAnyOrder : pairInOrder
      pair(wanted, got, (a, b) => {
        const [left, right] = [wantedChildren[a ?? Infinity], gotChildren[b ?? Infinity]]
        if (left !== undefined && right !== undefined) {
          if (meaningAt(wanted, a!) === meaningAt(got, b!)) return
          const path = pathOf(wanted, a!)
          if (nameOf(left) === nameOf(right)) return compareNamesakes(path, left, right)
          // Two root elements can only be each other's counterpart.
          if (!parent) return report({ path, expected: show(left), received: show(right) })
          if (totalOf(got, left) > 0 && totalOf(wanted, right) > 0)
            return report({
              path,
              expected: show(left),
              received: show(right),
              hint: 'The order of elements counts.',
            })
        }
        if (left !== undefined)
          report({ path: pathOf(wanted, a!), expected: show(left), received: undefined })
        if (right !== undefined) report({ path: pathOf(got, b!), expected: undefined, received: show(right) })
      })
    }

    compareChildren('', [expected.documentElement!], [received.documentElement!])
  }
}

/** How many children have each name, and which of its name each one is. */
function census(children: readonly Child[]) {
  const totals = new Map<string, number>()
  const positions = new Int32Array(children.length)
  for (let index = 0; index < children.length; index++) {
    const name = nameOf(children[index]!)
    const position = (totals.get(name) ?? 0) + 1
    positions[index] = position
    totals.set(name, position)
  }
  return { totals, positions }
}

function isText(children: Child[]): children is string[] {
  return children.length <= 1 && typeof children[0] !== 'object'
}

function show(child: Child): string {
  return typeof child === 'string' ? child : `<${child.nodeName}>`
}

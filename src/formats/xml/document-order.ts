export type Sorter = (nodes: Iterable<Node>) => Node[]

/** Sorts by numbering the nodes once, where `compareDocumentPosition` would scan siblings each time. */
export function documentOrder(document: Document): Sorter {
  let ranks: Map<Node, number> | undefined

  function ownRankOf(node: Node): number | undefined {
    if ('rank' in document) return (node as { rank?: number }).rank
    ranks ??= rankNodes(document)
    return ranks.get(node)
  }

  // XPath's namespace nodes are not in the DOM. They come between an element and its attributes.
  const rankOf = (node: Node) => ownRankOf(node) ?? ownRankOf((node as Attr).ownerElement!)! + 0.5

  return (nodes) => {
    const list = Array.from(nodes)
    return list.sort((a, b) => rankOf(a) - rankOf(b))
  }
}

function rankNodes(document: Document): Map<Node, number> {
  const ranks = new Map<Node, number>()
  const pending: Node[] = [document]
  for (let node = pending.pop(); node; node = pending.pop()) {
    ranks.set(node, ranks.size)
    for (const attribute of (node as Partial<Element>).attributes ?? []) ranks.set(attribute, ranks.size)
    if (node.nextSibling) pending.push(node.nextSibling)
    if (node.firstChild) pending.push(node.firstChild)
  }
  return ranks
}

import type { Sorter } from './document-order.ts'
import { type Context, engine, type Expression, type NodeSet, type Step, type Value } from './xpath-syntax.ts'

/**
 * Takes over the parts of an expression that build node-sets, which the engine does in quadratic
 * time. Only this one tree changes, so other users of the package are not affected.
 */
export function bindPaths(part: Expression, document: Document, sort: Sorter): void {
  const { BarOperation, PathExpr, Step: axes } = engine()
  const nodesOf = (operand: Expression, context: Context) => (operand.evaluate(context) as NodeSet).nodes
  const { lhs, rhs, filter, filterPredicates = [], locationPath } = part

  if (part instanceof BarOperation) {
    part.evaluate = (context) => nodeSet(new Set(nodesOf(lhs!, context).concat(nodesOf(rhs!, context))), sort)
  }
  if (!(part instanceof PathExpr)) return

  function follow(outer: Context): Value {
    if (filter && !locationPath && !filterPredicates.length) return filter.evaluate(outer)
    const context = outer.clone()
    let nodes: Node[] = filter
      ? narrow(sort(nodesOf(filter, outer)), filterPredicates, context)
      : [locationPath?.absolute ? document : outer.contextNode]
    for (const step of locationPath?.steps ?? []) {
      // A node has one parent, so it cannot be reached twice as a child or an attribute.
      const isDistinct = nodes.length === 1 || step.axis === axes.CHILD || step.axis === axes.ATTRIBUTE
      const seen = isDistinct ? undefined : new Set<Node>()
      const reached: Node[] = []
      for (const from of nodes) {
        for (const node of narrow(along(step, from, context), step.predicates, context)) {
          if (!seen?.has(node)) reached.push(node)
          seen?.add(node)
        }
      }
      nodes = reached
    }
    return nodeSet(nodes, sort)
  }

  // An absolute path within a predicate has the same answer for every candidate.
  let constant: Value | undefined
  function followOnce(context: Context): Value {
    constant ??= follow(context)
    return constant
  }
  part.evaluate = !filter && locationPath?.absolute ? followOnce : follow
}

/** The nodes on a step's axis that pass its test, nearest first. */
function along(step: Step, from: Node, context: Context): Node[] {
  const { PathExpr, Step: axes, XNumber } = engine()
  const forwards = step.axis === axes.FOLLOWINGSIBLING
  if (!forwards && step.axis !== axes.PRECEDINGSIBLING) return PathExpr.applyStep(step, context, from)

  // `following-sibling::n[1]` has no use for the siblings after the first.
  const position: unknown = step.predicates[0]?.filter ?? step.predicates[0]
  const enough = position instanceof XNumber ? (position as Value).numberValue() : Infinity
  const link = forwards ? 'nextSibling' : 'previousSibling'
  const found: Node[] = []
  for (let node = from[link]; node && found.length < enough; node = node[link]) {
    if (step.nodeTest.matches(node)) found.push(node)
  }
  return found
}

function narrow(nodes: Node[], predicates: Expression[], context: Context): Node[] {
  for (const predicate of predicates) {
    context.contextSize = nodes.length
    nodes = nodes.filter((node, index) => {
      context.contextNode = node
      context.contextPosition = index + 1
      const result = predicate.evaluate(context)
      return result instanceof engine().XNumber ? result.numberValue() === index + 1 : result.booleanValue()
    })
  }
  return nodes
}

function nodeSet(distinct: Iterable<Node>, sort: Sorter): NodeSet {
  const set = new (engine().XNodeSet)()
  let sorted: Node[] | undefined
  set.nodes = Array.from(distinct)
  set.size = set.nodes.length
  set.toArray = () => {
    sorted ??= sort(set.nodes)
    return sorted
  }
  set.first = () => set.toArray()[0] ?? null
  return set
}

import { loadXPath } from '#xpath-engine'

// The xpath package exports its syntax tree and node-set, but has no types for them.

export interface Context {
  contextNode: Node
  contextPosition: number
  contextSize: number
  clone(): Context
}

export interface Value {
  stringValue(): string
  numberValue(): number
  booleanValue(): boolean
}

export interface NodeSet extends Value {
  nodes: Node[]
  size: number
  first(): Node | null
  toArray(): Node[]
}

export interface Step {
  axis: number
  nodeTest: { type: number; prefix?: string | null; localName?: string; matches(node: Node): boolean }
  predicates: Expression[]
}

/** Any node of the tree. Its kind shows in which members it has. */
export interface Expression {
  evaluate(context: Context): Value
  lhs?: Expression
  rhs?: Expression
  filter?: Expression
  filterPredicates?: Expression[]
  locationPath?: { absolute: boolean; steps: Step[] }
  functionName?: string
  arguments?: Expression[]
  variable?: string
}

export interface Parsed {
  expression: { expression: Expression }
  evaluate(options: { node: Node }): Value
}

/** A class that `instanceof` does not narrow by: all parts share one type, and so do all scalars. */
type Kind = Function

interface Engine {
  parse(expression: string): Parsed
  PathExpr: Kind & { applyStep(step: Step, context: Context, node: Node): Node[] }
  BarOperation: Kind
  XNodeSet: new () => NodeSet
  XNumber: Kind
  XBoolean: Kind
  Step: Record<'ATTRIBUTE' | 'CHILD' | 'NAMESPACE' | 'FOLLOWINGSIBLING' | 'PRECEDINGSIBLING', number>
  NodeTest: Record<'NAMETESTANY' | 'NAMETESTPREFIXANY' | 'NAMETESTQNAME', number>
}

let loaded: Engine | undefined

export function engine(): Engine {
  loaded ??= loadXPath() as Engine
  return loaded
}

/** A fresh tree, which the caller may change. */
export function parseXPath(expression: string): Parsed {
  // The tokenizer refuses legal spaces before `(` and around `::`, and reads `*` or `div` after a
  // comma as an operator.
  const respelled = expression.replace(
    /("[^"]*"|'[^']*')|\s+(?=\(|::)|(?<=::)\s+|(,)\s*(?=\*|(?:and|or|div|mod)(?![\w.:-]))/g,
    (_, literal?: string, comma?: string) => literal ?? (comma ? ',child::' : ''),
  )
  return engine().parse(respelled)
}

export function stepsOf(expression: Expression): Step[] {
  return expression.locationPath?.steps ?? []
}

/** The expression and all those within it. */
export function partsOf(expression: Expression): Expression[] {
  const { lhs, rhs, filter, filterPredicates = [], arguments: given = [] } = expression
  const predicates = stepsOf(expression).flatMap((step) => step.predicates)
  const inner = [lhs, rhs, filter, ...filterPredicates, ...given, ...predicates]
  return [expression, ...inner.flatMap((part) => (part ? partsOf(part) : []))]
}

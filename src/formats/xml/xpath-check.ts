import { engine, type Expression, stepsOf } from './xpath-syntax.ts'

/** The least and the most arguments of each XPath 1.0 function, and whether they are node-sets. */
const SIGNATURES: Record<string, [least: number, most: number, nodeSets?: true]> = {
  boolean: [1, 1],
  ceiling: [1, 1],
  concat: [2, Infinity],
  contains: [2, 2],
  count: [1, 1, true],
  false: [0, 0],
  floor: [1, 1],
  id: [1, 1],
  lang: [1, 1],
  last: [0, 0],
  'local-name': [0, 1, true],
  name: [0, 1, true],
  'namespace-uri': [0, 1, true],
  'normalize-space': [0, 1],
  not: [1, 1],
  number: [0, 1],
  position: [0, 0],
  round: [1, 1],
  'starts-with': [2, 2],
  string: [0, 1],
  'string-length': [0, 1],
  substring: [2, 3],
  'substring-after': [2, 2],
  'substring-before': [2, 2],
  sum: [1, 1, true],
  translate: [3, 3],
  true: [0, 0],
}

/**
 * Throws for a mistake in one part of an expression. The engine would notice most of these only
 * once a document led it there, and an unknown axis never.
 */
export function checkPart(part: Expression, namespaces: Record<string, string> | undefined): void {
  if (part.variable !== undefined) throw new Error(`variables such as $${part.variable} are not supported`)
  if (part.functionName !== undefined) checkCall(part.functionName, part.arguments ?? [])
  if (part instanceof engine().BarOperation && !(isNodeSet(part.lhs!) && isNodeSet(part.rhs!))) {
    throw new Error('| joins only node-sets')
  }
  if (part.filter && (part.locationPath || part.filterPredicates?.length) && !isNodeSet(part.filter)) {
    throw new Error('only a node-set can take a predicate or a further step')
  }
  for (const { axis, nodeTest } of stepsOf(part)) {
    if (axis < 0) throw new Error('it names an unknown axis')
    const { prefix } = nodeTest
    if (namespaces && prefix && prefix !== 'xml' && !Object.hasOwn(namespaces, prefix)) {
      throw new Error(`the prefix "${prefix}" is not in the namespace map`)
    }
  }
}

function checkCall(name: string, given: Expression[]): void {
  if (!Object.hasOwn(SIGNATURES, name)) throw new Error(`${name}() is not an XPath 1.0 function`)
  const [least, most, nodeSets] = SIGNATURES[name]!
  if (given.length < least || given.length > most) {
    throw new Error(`${name}() cannot take ${given.length} argument${given.length === 1 ? '' : 's'}`)
  }
  if (nodeSets && !given.every(isNodeSet)) throw new Error(`${name}() takes a node-set`)
}

function isNodeSet(part: Expression): boolean {
  if (part.locationPath || part.functionName === 'id') return true
  return part.filter ? isNodeSet(part.filter) : part instanceof engine().BarOperation
}

import { exactNumber } from './comparison.ts'
import {
  ARITHMETIC,
  binary,
  EQUALITIES,
  invoke,
  member,
  METHODS,
  ORDERINGS,
  UNARY,
} from './script-operations.ts'

/** The syntax tree of jsonpath-plus's safe evaluator. */
export type Syntax =
  | { type: 'Literal'; value: unknown; raw?: string }
  | { type: 'Identifier'; name: string }
  | { type: 'ArrayExpression'; elements: Syntax[] }
  | { type: 'MemberExpression'; object: Syntax; property: Syntax; computed: boolean; optional?: boolean }
  | { type: 'CallExpression'; callee: Syntax; arguments: Syntax[] }
  | { type: 'UnaryExpression'; operator: string; argument: Syntax }
  | { type: 'BinaryExpression'; operator: string; left: Syntax; right: Syntax }
  | { type: 'ConditionalExpression'; test: Syntax; consequent: Syntax; alternate: Syntax }
  | { type: 'AssignmentExpression' | 'Compound' }

/** `@` cannot start an identifier, so it reaches the parser as `_at_`. */
const VARIABLES = /^(\$|_at_(|property|parent|parentProperty|root|path))$/

/**
 * Throws for whatever in a script is probably a mistake, and routes the rest through operations
 * that cope with null, missing members and big integers.
 */
export function guard(node: Syntax): Syntax {
  switch (node.type) {
    case 'Literal':
      if (typeof node.value !== 'number') return node
      if (/^0\d/.test(node.raw!)) throw new Error('a number has a leading zero')
      return literal(exactNumber(node.raw!, node.value))
    case 'Identifier':
      if (VARIABLES.test(node.name)) return node
      throw new Error(`${node.name.replace('_at_', '@')} is not defined`)
    case 'ArrayExpression':
      return { ...node, elements: node.elements.map(guard) }
    case 'MemberExpression': {
      const key = node.computed ? guard(node.property) : literal(nameOf(node.property))
      return call(member, guard(node.object), key, literal(node.optional === true))
    }
    case 'CallExpression': {
      const { callee } = node
      if (callee.type !== 'MemberExpression' || callee.computed) {
        throw new Error("a script can call only methods, and cannot be mixed with RFC 9535's functions")
      }
      const name = nameOf(callee.property)
      if (!METHODS.split(' ').includes(name))
        throw new Error(`${name}() is not a method that a script can call`)
      return call(invoke, guard(callee.object), literal(name), ...node.arguments.map(guard))
    }
    case 'UnaryExpression':
      if (!UNARY[node.operator]) throw new Error(`the operator ${node.operator} is not supported`)
      return call(UNARY[node.operator]!, guard(node.argument))
    case 'BinaryExpression':
      return guardBinary(node)
    case 'ConditionalExpression':
      return {
        ...node,
        test: guard(node.test),
        consequent: guard(node.consequent),
        alternate: guard(node.alternate),
      }
    case 'AssignmentExpression':
      throw new Error('= assigns. Compare with == or ===')
    default:
      throw new Error('a script must be one expression')
  }
}

/** Throws for a constant where a condition belongs, as in `@.id == 1 || 2`. */
export function assertCondition(node: Syntax): void {
  if (node.type === 'Literal' || node.type === 'ArrayExpression')
    throw new Error('a constant is not a condition')
  if (node.type === 'UnaryExpression') assertCondition(node.argument)
  if (node.type === 'BinaryExpression' && ['&&', '||'].includes(node.operator)) {
    assertCondition(node.left)
    assertCondition(node.right)
  }
}

function guardBinary(node: Extract<Syntax, { type: 'BinaryExpression' }>): Syntax {
  const { operator, left, right } = node
  if (['&&', '||', '??'].includes(operator)) return { ...node, left: guard(left), right: guard(right) }
  if (!isComparison(operator) && !ARITHMETIC[operator])
    throw new Error(`the operator ${operator} is not supported`)
  if (isComparison(operator)) {
    if (left.type === 'BinaryExpression' && isComparison(left.operator)) {
      throw new Error('comparisons cannot be chained. Join them with &&')
    }
    if ([left, right].some(isObjectLiteral)) {
      throw new Error(`${operator} cannot compare with an array or a pattern. Use includes() or match()`)
    }
  }
  return call(binary, literal(operator), guard(left), guard(right))
}

function nameOf(property: Syntax): string {
  if (property.type !== 'Identifier' || property.name.startsWith('_at_'))
    throw new Error('a dot needs a name')
  return property.name
}

function isComparison(operator: string): boolean {
  return operator in EQUALITIES || operator in ORDERINGS
}

function isObjectLiteral(node: Syntax): boolean {
  return node.type === 'ArrayExpression' || (node.type === 'Literal' && node.value instanceof RegExp)
}

function literal(value: unknown): Syntax {
  return { type: 'Literal', value }
}

function call(operation: (...operands: never[]) => unknown, ...operands: Syntax[]): Syntax {
  return { type: 'CallExpression', callee: literal(operation), arguments: operands }
}

import type { JSONPathQuery, JSONValue, jsonpath } from 'json-p3'
import { COMPARISONS, exactNumber } from './comparison.ts'
import {
  childAt,
  childrenOf,
  childrenWhere,
  descending,
  dotted,
  eachOf,
  follow,
  isContainer,
} from './location.ts'
import type { Location, Selector, Step } from './location.ts'
import { standard } from './standard-syntax.ts'

// json-p3 parses a query and checks its types. Its tree is walked here because its own evaluator
// knows no bigint, overflows the stack on long arrays, loses `$` in nested filters and lets
// match() accept numbers.

type Expression = jsonpath.expressions.FilterExpression
type Evaluator<T> = (current: Location, root: Location) => T

export function standardSteps(query: JSONPathQuery): Step[] {
  const { selectors: kinds, TokenKind } = standard().syntax
  return query.segments.map(({ token, selectors }) => {
    const first = selectors[0]
    const each = selectors.map(selectorOf)
    const select: Selector =
      each.length === 1 ? each[0]! : (from, root) => eachOf(each, (one) => one(from, root))
    if (token.kind === TokenKind.DDOT) return descending(select)
    if (token.kind === TokenKind.NAME) return { select: dotted(token.value), singular: true }
    const singular =
      each.length === 1 && (first instanceof kinds.NameSelector || first instanceof kinds.IndexSelector)
    return { select, singular }
  })
}

function selectorOf(selector: jsonpath.JSONPathSelector): Selector {
  const { selectors: kinds, JSONPathNode } = standard().syntax
  if (selector instanceof kinds.NameSelector) return (from) => childAt(from, selector.name)
  if (selector instanceof kinds.IndexSelector) return (from) => childAt(from, selector.index)
  if (selector instanceof kinds.WildcardSelector) return childrenOf
  if (selector instanceof kinds.FilterSelector) {
    const test = testOf(selector.expression.expression)
    return (from, root) => childrenWhere(from, (child) => test(child, root))
  }
  return function* (parent) {
    for (const { value, location } of selector.lazyResolve(
      new JSONPathNode(parent.value as JSONValue, [], null),
    ))
      yield { value, key: location[0], parent }
  }
}

function testOf(expression: Expression): Evaluator<boolean> {
  const { syntax, environment } = standard()
  const { FilterQuery, FunctionExtension, InfixExpression, PrefixExpression } = syntax.expressions
  if (expression instanceof FilterQuery) {
    const query = queryOf(expression)
    return (...at) => query(...at).isThere
  }
  if (expression instanceof PrefixExpression) {
    const test = testOf(expression.right)
    return (...at) => !test(...at)
  }
  if (expression instanceof InfixExpression && expression.logical) {
    const [left, right] = [testOf(expression.left), testOf(expression.right)]
    if (expression.operator === '&&') return (...at) => left(...at) && right(...at)
    return (...at) => left(...at) || right(...at)
  }
  if (expression instanceof InfixExpression) {
    const [left, right] = [valueOf(expression.left), valueOf(expression.right)]
    const compare = COMPARISONS[expression.operator]!
    return (...at) => compare(left(...at), right(...at))
  }
  if (expression instanceof FunctionExtension && ['match', 'search'].includes(expression.name)) {
    const regexp = environment.functionRegister.get(expression.name)!
    const operands = expression.args.map(valueOf)
    return (...at) => {
      const values = operands.map((operand) => operand(...at))
      return values.every((value) => typeof value === 'string') && regexp.call(...values) === true
    }
  }
  throw new Error(`${expression.toString()} must be compared with something`)
}

function valueOf(expression: Expression): Evaluator<unknown> {
  const kinds = standard().syntax.expressions
  if (expression instanceof kinds.NumberLiteral) {
    if (/^-0\d/.test(expression.token.value)) throw new Error('a number has a leading zero')
    const number = exactNumber(expression.token.value, expression.value)
    return () => number
  }
  if (expression instanceof kinds.FilterExpressionLiteral) {
    const { value = null } = expression as { value?: unknown }
    return () => value
  }
  const { name, args: [argument] = [] } = expression as Partial<jsonpath.expressions.FunctionExtension>
  if (argument && name === 'length') {
    const value = valueOf(argument)
    return (...at) => lengthOf(value(...at))
  }
  const query = argument && (name === 'count' || name === 'value') ? argument : (expression as Expression)
  if (!(query instanceof kinds.FilterQuery)) throw new Error(`${query.toString()} cannot be compared`)
  const select = queryOf(query)
  return (...at) => {
    const { count, first } = select(...at)
    if (name === 'count') return count
    return count === 1 ? first : undefined
  }
}

/** All that a filter can ask of a query. */
interface Summary {
  count: number
  first: unknown
  isThere: boolean
}

function queryOf(query: jsonpath.expressions.FilterQuery): Evaluator<Summary> {
  const steps = standardSteps(query.path)
  if (query instanceof standard().syntax.expressions.RelativeQuery) {
    return (current, root) => summarize(follow(steps, current, root))
  }
  // A query from `$` has the same answer for every item.
  const answers = new WeakMap<Location, Summary>()
  return (_, root) => answers.get(root) ?? answers.set(root, summarize(follow(steps, root, root))).get(root)!
}

function summarize(locations: Iterable<Location>): Summary {
  const summary: Summary = { count: 0, first: undefined, isThere: false }
  for (const { value, isLength } of locations) {
    if (summary.count === 0) summary.first = value
    summary.count++
    // `[?(@.tags.length)]` asks whether there are any tags.
    summary.isThere ||= !isLength || value !== 0
  }
  return summary
}

function lengthOf(value: unknown): number | undefined {
  if (typeof value === 'string') return value.replace(/[\u{10000}-\u{10ffff}]/gu, ' ').length
  if (Array.isArray(value)) return value.length
  return isContainer(value) ? Object.keys(value).length : undefined
}

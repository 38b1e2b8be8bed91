import { MAX_INTEGER_DIGITS } from '../formats/json.ts'
import type { XPathOutcome } from '../formats/xml/xpath.ts'
import { compileXPath } from '../formats/xml/xpath.ts'
import { refuse } from '../platform/arguments.ts'
import { UnjudgeableError } from '../platform/errors.ts'
import { andThen } from '../platform/maybe-async.ts'
import { builder, refuseExtra } from './extra-arguments.ts'
import type { Check, Differences, RequestMatcher, Scope } from './matcher.ts'
import { bodyCheck } from './matcher.ts'
import { satisfies } from './satisfies.ts'
import { NO_DIFFERENCES, phrase } from './values/difference.ts'
import { expectedCount, expectedScalar } from './values/expected-scalar.ts'
import type { ExpectedText } from './values/expected.ts'
import { compareValue, expectedText } from './values/expected.ts'
import type { AsymmetricMatcher } from './values/kinds.ts'

type Expected<T> = T | ((value: T) => unknown) | AsymmetricMatcher

/** The matchers of {@link xpath}. A body that is not XML fails them all. */
export interface XPathMatchers {
  exists(): RequestMatcher
  doesNotExist(): RequestMatcher
  nodeCount(expected: Expected<number>): RequestMatcher
  /** The result's text: for nodes, that of the first. A mismatch if no node is selected. */
  string(expected: ExpectedText): RequestMatcher
  number(expected: Expected<number>): RequestMatcher
  /** The result of a comparison, or a node whose text is `true`, `false`, `1` or `0`. */
  booleanValue(expected: Expected<boolean>): RequestMatcher
  /** `test` gets the selected nodes as an array, or the expression's string, number or boolean. */
  valueSatisfies(test: (value: any) => unknown): RequestMatcher
}

/**
 * Matchers for a piece of an XML body, by XPath 1.0. Without `namespaces`, names match as the
 * document spells them; with it, namespaces are strict.
 * @example xpath('/s:order/s:total', { s: 'urn:shop' }).number(12.5)
 */
export function xpath(expression: string, namespaces?: Record<string, string>): XPathMatchers {
  refuseExtra('xpath()', arguments, 2)
  if (typeof expression !== 'string') refuse('xpath()', 'an expression', expression)
  const path = compileXPath(expression, namespaces)

  const check = (
    differences: (outcome: XPathOutcome, scope: Scope) => Differences,
    traits?: Pick<Check, 'isCustom'>,
  ) =>
    bodyCheck(
      `body ${expression}`,
      'XML',
      (request, scope) => {
        // The user's function gets real nodes.
        const document = traits?.isCustom
          ? request.body.xml()
          : (request.body.xmlTree() as unknown as Document)
        return andThen(differences(path.evaluate(document), scope), (found) =>
          found.map((difference) => ({ ...difference, hint: difference.hint ?? path.hint(document) })),
        )
      },
      traits,
    )
  const countOf = ({ nodeCount }: XPathOutcome) => {
    if (nodeCount === undefined)
      throw new UnjudgeableError(`the XPath ${expression} gives a value, not nodes to count`)
    return nodeCount
  }
  const presence = (isWanted: boolean) =>
    check((outcome) => {
      if (countOf(outcome) > 0 === isWanted) return NO_DIFFERENCES
      return [
        {
          subject: 'body',
          path: expression,
          expected: isWanted ? phrase('present') : undefined,
          received: textOf(outcome),
        },
      ]
    })
  const valueIs = (expected: unknown, read: (outcome: XPathOutcome) => unknown) =>
    check((outcome, scope) => {
      const received = outcome.nodeCount === 0 ? undefined : read(outcome)
      return compareValue({ subject: 'body', path: expression, expected, received }, scope)
    })

  return builder<XPathMatchers>('xpath()', {
    exists: () => presence(true),
    doesNotExist: () => presence(false),
    nodeCount(count) {
      const expected = expectedCount('xpath().nodeCount()', count)
      return check((outcome, scope) =>
        compareValue(
          { subject: 'body', path: `count(${expression})`, expected, received: countOf(outcome) },
          scope,
        ),
      )
    },
    string: (expected) => valueIs(expectedText('xpath().string()', expected), textOf),
    number: (expected) => valueIs(expectedScalar('xpath().number()', 'number', expected), numberOf),
    booleanValue: (expected) =>
      valueIs(expectedScalar('xpath().booleanValue()', 'boolean', expected), booleanOf),
    valueSatisfies(test) {
      const ask = satisfies(expression, test)
      return check((outcome, scope) => ask(outcome.value(), textOf(outcome), scope), { isCustom: true })
    },
  })
}

function textOf(outcome: XPathOutcome): string | undefined {
  return outcome.nodeCount === 0 ? undefined : outcome.string()
}

function numberOf(outcome: XPathOutcome): unknown {
  const number = outcome.number()
  const text = outcome.string()
  if (Number.isNaN(number)) return text
  if (Number.isSafeInteger(number) || !/^\s*-?\d+\s*$/.test(text)) return number
  return text.length > MAX_INTEGER_DIGITS ? text : BigInt(text)
}

/** XPath's own boolean() would call `<paid>false</paid>` true, because the node exists. */
function booleanOf(outcome: XPathOutcome): unknown {
  const text = outcome.string().trim()
  if (/^(true|false|1|0)$/.test(text)) return text === 'true' || text === '1'
  return outcome.nodeCount === undefined && typeof outcome.value() === 'number' ? outcome.boolean() : text
}

import { messageOf } from '../../platform/errors.ts'
import { documentOrder } from './document-order.ts'
import { checkPart } from './xpath-check.ts'
import { bindNames, defaultNamespaceHint } from './xpath-names.ts'
import { bindPaths } from './xpath-paths.ts'
import { engine, parseXPath, partsOf, stepsOf, type Value } from './xpath-syntax.ts'

export interface XPathOutcome {
  /** `undefined` when the result is not a node-set. */
  nodeCount: number | undefined
  string(): string
  number(): number
  boolean(): boolean
  /** The result in its own type. Nodes come in document order. */
  value(): Node[] | string | number | boolean
}

export interface CompiledXPath {
  evaluate(document: Document): XPathOutcome
  /** A sentence, when names without a prefix miss because of a default namespace. */
  hint(document: Document): string | undefined
}

/** Throws a `TypeError` for an expression that is wrong whatever the document. */
export function compileXPath(expression: string, namespaces?: Record<string, string>): CompiledXPath {
  // Outside the try, so that a package that fails to load is not blamed on the expression.
  engine()
  try {
    if (typeof expression !== 'string' || !expression.trim()) throw new Error('it must be a non-empty string')
    for (const part of partsOf(parseXPath(expression).expression.expression)) checkPart(part, namespaces)
  } catch (error) {
    const cause = messageOf(error).replace('XPath parse error', 'it is not XPath 1.0 syntax')
    throw new TypeError(`Invalid XPath ${JSON.stringify(expression)}: ${cause}`, { cause: error })
  }

  function run(document: Document) {
    // Binding ties a tree to one document, so each run parses its own.
    const parsed = parseXPath(expression)
    const parts = partsOf(parsed.expression.expression)
    const sightings = parts.flatMap(stepsOf).map((step) => bindNames(step, namespaces))
    const sort = documentOrder(document)
    for (const part of parts) bindPaths(part, document, sort)
    return { result: parsed.evaluate({ node: document }), sightings }
  }

  return {
    evaluate: (document) => outcomeOf(run(document).result),
    hint: (document) => namespaces && defaultNamespaceHint(run(document).sightings, namespaces),
  }
}

function outcomeOf(result: Value): XPathOutcome {
  const { XBoolean, XNodeSet, XNumber } = engine()
  const set = result instanceof XNodeSet ? result : undefined
  function scalar() {
    if (result instanceof XNumber) return result.numberValue()
    return result instanceof XBoolean ? result.booleanValue() : result.stringValue()
  }
  return {
    nodeCount: set?.size,
    string: () => result.stringValue(),
    number: () => result.numberValue(),
    boolean: () => result.booleanValue(),
    value: () => set?.toArray() ?? scalar(),
  }
}

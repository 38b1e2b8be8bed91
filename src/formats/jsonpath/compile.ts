import { messageOf } from '../../platform/errors.ts'
import { follow, type Step } from './location.ts'
import { parseSteps } from './steps.ts'

export interface CompiledJsonPath {
  /** Whether the path can select at most one node, whatever the document. */
  singular: boolean
  /** The selected values. Throws an `UnjudgeableError` rather than give an answer that may be false. */
  select(root: unknown): unknown[]
}

/** Takes RFC 9535 and jsonpath-plus's extensions, and throws a `TypeError` for anything else. */
export function compileJsonPath(expression: string): CompiledJsonPath {
  let steps: Step[]
  try {
    if (typeof expression !== 'string' || !expression) throw new Error('it must be a non-empty string')
    steps = parseSteps(expression)
  } catch (error) {
    throw new TypeError(`Invalid JSONPath ${JSON.stringify(expression)}: ${messageOf(error)}`, {
      cause: error,
    })
  }
  return {
    singular: steps.every((step) => step.singular),
    select(value) {
      const root = { value }
      return follow(steps, root, root).map((location) => location.value)
    },
  }
}

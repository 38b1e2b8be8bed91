import { messageOf, UnjudgeableError } from '../../platform/errors.ts'
import { follow, type Step } from './location.ts'
import { parseSteps } from './steps.ts'

/** A path such as `$..*..*` selects each node many times. */
const MAX_SELECTED = 25_000_000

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
      const values: unknown[] = []
      for (const location of follow(steps, root, root)) {
        if (values.push(location.value) > MAX_SELECTED)
          throw new UnjudgeableError(`the JSONPath ${expression} selects more than ${MAX_SELECTED} nodes`)
      }
      return values
    },
  }
}

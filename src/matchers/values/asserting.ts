import { refuse } from '../../platform/arguments.ts'
import { andThen } from '../../platform/maybe-async.ts'
import { requireVerdict } from './consult.ts'
import { constructorName } from './kinds.ts'

/**
 * Marks a function that accepts unless it throws, as a matcher or as an expected value. With
 * `airtight`, a function that returns nothing needs it.
 * @example expectation.andExpect(asserting((request) => { expect(request.json().id).toBe(7) }))
 */
export function asserting<Value = any>(assert: (value: Value) => unknown): (value: Value) => unknown {
  if (typeof assert !== 'function' || constructorName(assert) !== undefined)
    refuse('asserting()', 'a function that holds assertions', assert)
  const accept = (value: Value) =>
    andThen(assert(value), (result) => {
      requireVerdict(result)
      return true
    })
  // Reports name a function, or quote it.
  return Object.defineProperties(accept, {
    name: { value: assert.name },
    toString: { value: () => String(assert) },
  })
}

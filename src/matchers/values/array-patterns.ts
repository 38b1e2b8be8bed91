import { refuse } from '../../platform/arguments.ts'
import { UnjudgeableError } from '../../platform/errors.ts'
import { refuseExtra } from '../extra-arguments.ts'
import type { ExpectedJson } from './expected-json.ts'
import { expectedJson } from './expected-json.ts'
import { misfit } from './json-fit.ts'
import type { ArrayPattern, AsymmetricMatcher } from './kinds.ts'
import { ARRAY_PATTERN } from './kinds.ts'
import { patternComparer } from './pattern-comparer.ts'

/**
 * An array with exactly these items, in any order. Each takes an element of its own.
 * @example body().json({ tags: unordered(['new', 'sale']) })
 */
export function unordered(items: readonly ExpectedJson[]): AsymmetricMatcher {
  refuseExtra('unordered()', arguments, 1)
  return arrayPattern('unordered()', items, { allowsMore: false })
}

/**
 * An array with at least these items, in any order. Each takes an element of its own.
 * @example jsonPath('$.items').value(containing([{ sku: 'A-1', qty: Number }]))
 */
export function containing(items: readonly ExpectedJson[]): AsymmetricMatcher {
  refuseExtra('containing()', arguments, 1)
  if (Array.isArray(items) && items.length === 0)
    throw new TypeError(
      'containing() needs at least one item, or it would accept every array. For that, expect Array.',
    )
  return arrayPattern('containing()', items, { allowsMore: true })
}

function arrayPattern(where: string, given: unknown, { allowsMore }: { allowsMore: boolean }): ArrayPattern {
  if (!Array.isArray(given)) refuse(where, 'an array of items', given)
  if (given.includes(undefined)) refuse(where, 'a value for each item', undefined)
  const count = `${given.length} ${given.length === 1 ? 'item' : 'items'}`
  const pattern = {
    [ARRAY_PATTERN]: true as const,
    items: [...given],
    allowsMore,
    comparer: patternComparer,
    toString: () => `an array ${allowsMore ? 'with at least' : 'of'} ${count} in any order`,
    // Asked only from within another library's matcher, such as `expect.objectContaining()`.
    $$typeof: Symbol.for('jest.asymmetricMatcher'),
    asymmetricMatch(received: unknown): boolean {
      const refusal = misfit(expectedJson(where, pattern), received, {
        isAirtight: false,
        allowsExtraKeys: false,
      })
      if (refusal?.isUnknown) throw new UnjudgeableError(`a predicate in ${where} ${refusal.reason}`)
      return !refusal
    },
  }
  return pattern
}

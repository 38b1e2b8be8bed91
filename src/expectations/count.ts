import { refuseExtra } from '../matchers/extra-arguments.ts'
import { requireInteger } from '../platform/arguments.ts'

/** How often a request is expected. */
export interface Count {
  readonly min: number
  readonly max: number
}

/** Exactly one call, which is the default. */
export function once(): Count {
  refuseExtra('once()', arguments, 0)
  return { min: 1, max: 1 }
}

/** No call: a matching request fails as `forbidden`, wherever it comes in the order. */
export function never(): Count {
  refuseExtra('never()', arguments, 0)
  return { min: 0, max: 0 }
}

/** Exactly `count` calls. */
export function times(count: number): Count {
  requireInteger('times()', count, 0)
  return { min: count, max: count }
}

/** At least `count` calls. */
export function min(count: number): Count {
  requireInteger('min()', count, 0)
  return { min: count, max: Infinity }
}

/** From one call to `count`. For an optional request, use `between(0, count)`. */
export function max(count: number): Count {
  requireInteger('max()', count, 1)
  return { min: 1, max: count }
}

/** From `least` calls to `most`, both included. `least` may be 0. */
export function between(least: number, most: number): Count {
  requireInteger('between()', least, 0)
  if (most !== Infinity) requireInteger("between()'s maximum", most, least)
  return { min: least, max: most }
}

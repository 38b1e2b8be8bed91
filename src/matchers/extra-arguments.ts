import { UnjudgeableError } from '../platform/errors.ts'
import { memberOf, UNFINISHED } from './values/kinds.ts'

/** An argument too many would otherwise look like a condition, and be ignored. A request as the
 * first one shows that the factory itself was taken for a custom matcher. */
export function refuseExtra(where: string, given: ArrayLike<unknown>, count: number): void {
  if (typeof memberOf(given[0], 'toRequest') === 'function')
    throw new UnjudgeableError(
      `${where} was given as a matcher without being called. Call it, and pass what it makes`,
    )
  if (given.length <= count) return
  if (
    isFromMap(given) ||
    Array.from(given)
      .slice(count)
      .every((extra) => extra === undefined)
  )
    return
  const taken = ['no arguments', 'one argument', 'two arguments'][count]
  throw new TypeError(`${where} takes ${taken}, but got ${given.length}. The rest would not be checked.`)
}

function isFromMap(given: ArrayLike<unknown>): boolean {
  return given.length === 3 && typeof given[1] === 'number' && Array.isArray(given[2])
}

/** Marks an object whose methods make matchers as no matcher itself, and has each refuse an argument too many. */
export function builder<Methods extends object>(name: string, methods: Methods): Methods {
  const guarded: Record<PropertyKey, unknown> = { [UNFINISHED]: true }
  for (const [key, make] of Object.entries(methods) as Array<[string, (...given: unknown[]) => unknown]>) {
    guarded[key] = (...given: unknown[]) => {
      refuseExtra(`${name}.${key}()`, given, make.length)
      return make(...(isFromMap(given) ? given.slice(0, 1) : given))
    }
  }
  return guarded as Methods
}

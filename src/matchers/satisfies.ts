import { refuse } from '../platform/arguments.ts'
import type { Differences } from './matcher.ts'
import { consult } from './matcher.ts'
import { isAcceptance } from './values/expected.ts'

/** The shared inside of JSONPath's and XPath's `valueSatisfies()`. */
export function satisfies<T>(
  path: string,
  test: (value: T) => unknown,
): (value: T, shown: unknown) => Differences {
  if (typeof test !== 'function') refuse('valueSatisfies()', 'a function', test)
  return (value, received) =>
    consult(
      () => test(value),
      isAcceptance,
      (reason) => ({
        subject: 'body',
        path,
        expected: test,
        received,
        hint: reason.startsWith('it threw') ? `The predicate${reason.slice(2)}` : undefined,
      }),
    )
}

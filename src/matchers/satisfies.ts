import { refuse } from '../platform/arguments.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { Differences } from './matcher.ts'
import type { Mode } from './values/consult.ts'
import { consult } from './values/consult.ts'
import { typeCheckFor } from './values/expected-json.ts'
import { compareValue, explained, refuseLookalike } from './values/expected.ts'
import { isSchema } from './values/kinds.ts'

/** The shared inside of JSONPath's and XPath's `valueSatisfies()`. */
export function satisfies<T>(
  path: string,
  test: (value: T) => unknown,
): (value: T, shown: unknown, mode: Mode) => Differences {
  if (typeof test !== 'function') refuse('valueSatisfies()', 'a function', test)
  // These are functions too, but what they return is no verdict.
  const expected = isSchema(test) ? test : typeCheckFor(test)
  if (expected)
    return (received, _shown, mode) => compareValue({ subject: 'body', path, expected, received }, mode)
  refuseLookalike('valueSatisfies()', test)
  return (value, received, mode) =>
    andThen(
      consult(() => test(value), mode),
      (refusal) => (refusal ? [explained({ subject: 'body', path, expected: test, received }, refusal)] : []),
    )
}

import { refuse } from '../../platform/arguments.ts'
import { isFieldList, isRecord } from '../../platform/type-tag.ts'
import { refuseLookalike } from './expected.ts'
import type { ArrayPattern } from './kinds.ts'
import { isArrayPattern, isFlexible } from './kinds.ts'
import { inheritedNames, readInherited } from './members.ts'

export interface ExpectedFields<T> {
  readonly expected: Map<string, T[]>
  readonly patterns: Map<string, ArrayPattern>
  /** The getters of an instance, which a Contains matcher checks if they were sent. */
  readonly inherited: Array<[string, T[]]>
}

/** Reads a form as the user gave it. `read` checks and copies one value. */
export function expectedFields<T>(
  where: string,
  form: unknown,
  read: (value: unknown) => T,
): ExpectedFields<T> {
  const expected = new Map<string, T[]>()
  const patterns = new Map<string, ArrayPattern>()
  if (isFieldList(form)) {
    for (const [name, value] of form) {
      if (!expected.has(name)) expected.set(name, [])
      expected.get(name)!.push(read(value))
    }
    return { expected, patterns, inherited: [] }
  }
  refuseLookalike(where, form)
  if (!isRecord(form) || isFlexible(form)) refuse(where, 'a plain object, URLSearchParams or FormData', form)
  const readAll = (value: unknown) => Array.from(Array.isArray(value) ? value : [value], (item) => read(item))
  const inherited = inheritedNames(where, form)
  for (const [name, value] of Object.entries(form)) {
    if (isArrayPattern(value)) patterns.set(name, value)
    expected.set(name, readAll(isArrayPattern(value) ? value.items : value))
  }
  return { expected, patterns, inherited: readInherited(form, inherited, readAll) }
}

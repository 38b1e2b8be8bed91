import { refuse } from '../../platform/arguments.ts'
import { isRecord, typeTag } from '../../platform/type-tag.ts'
import { described, refuseLookalike } from './expected.ts'
import { constructorName, isArrayPattern, isFlexible } from './kinds.ts'
import { inheritedNames, readInherited } from './members.ts'

/**
 * An expected JSON value. RegExps, predicates, asymmetric matchers, `unordered()`, `containing()`,
 * and `String`, `Number`, `Array` and `Object` for a type, may stand at any depth.
 */
export type ExpectedJson =
  | string
  | number
  | boolean
  | bigint
  | null
  | ((value: any) => unknown)
  | { [key: string]: ExpectedJson | undefined }
  | readonly ExpectedJson[]
  | object

/** On the copy of an instance: its getters' values, by name. */
export const INHERITED = Symbol.for('expectwire.inherited')

const TYPES: Record<string, [description: string, test: (value: unknown) => boolean]> = {
  String: ['a string', (value) => typeof value === 'string'],
  Number: ['a number', (value) => typeof value === 'number' || typeof value === 'bigint'],
  Array: ['an array', (value) => Array.isArray(value)],
  Object: ['an object', isRecord],
}

/** The flexible value that `String`, `Number`, `Array` or `Object` stands for. */
export function typeCheckFor(value: unknown): unknown {
  const name = constructorName(value) ?? ''
  return Object.hasOwn(TYPES, name) ? described(...TYPES[name]!) : undefined
}

/** Checks an expected value and copies it, so that the app cannot change what is expected by changing its own data. */
export function expectedJson(where: string, root: unknown): unknown {
  const ancestors = new Set<unknown>()
  // A getter may make a new instance each time, so only the outermost ones are read.
  let isInGetter = false

  function copy(value: unknown): unknown {
    const type = typeof value
    if (
      type === 'string' ||
      type === 'boolean' ||
      type === 'bigint' ||
      value === null ||
      Number.isFinite(value)
    )
      return value
    const typeCheck = typeCheckFor(value)
    if (typeCheck) return typeCheck
    refuseLookalike(where, value)
    if (ancestors.has(value)) refuse(where, 'a value without cycles', value)
    ancestors.add(value)
    try {
      return copyContainer(value)
    } finally {
      ancestors.delete(value)
    }
  }

  function copyContainer(value: unknown): unknown {
    if (isArrayPattern(value)) return { ...value, items: value.items.map(copy) }
    if (isFlexible(value)) return value
    if (typeTag(value) === 'Date' && Number.isNaN(Number(value))) refuse(where, 'a valid date', String(value))
    const { toJSON } = Object(value) as { toJSON?: unknown }
    if (typeof toJSON === 'function') return copy(toJSON.call(value))
    if (Array.isArray(value)) return copyArray(value)
    if (!isRecord(value)) refuse(where, 'a value that JSON can hold', value)
    const inherited = inheritedNames(where, value)
    // Spreading keeps a key named __proto__ as data, and so does assigning to it afterwards.
    const members = { ...value }
    for (const key of Object.keys(members)) if (members[key] !== undefined) members[key] = copy(members[key])
    if (inherited.length === 0 || isInGetter) return members
    isInGetter = true
    const getters = readInherited(value, inherited, copy)
    isInGetter = false
    return { ...members, [INHERITED]: getters }
  }

  /** Not `map`, which skips holes, nor `Array.from`, which grows its result by copying it. */
  function copyArray(array: unknown[]): unknown[] {
    const items = [...array]
    for (let index = 0; index < items.length; index++) items[index] = copy(items[index])
    return items
  }

  return copy(root)
}

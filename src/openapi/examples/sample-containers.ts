import { stringifyJson } from '../../formats/json.ts'
import type { Schema } from '../schemas/keywords.ts'
import { sizeRange, valuesAt } from './bounds.ts'

/** How many other values of a member are tried, when its first does not make the whole valid or distinct. */
const VARIATIONS = 8
const ONE_OF_EACH_TYPE = [null, 1, 'string']

/** How the members of a list or an object are made. */
export interface Inside {
  /** Whether to leave out what is optional. */
  readonly isSparse: boolean
  /** Values that all of these schemas accept. */
  samples(schemas: Schema[]): Generator
  /** The alternatives of a `oneOf` that the value must not meet. */
  rivals(): Schema[]
}

export function* sampleLists(parts: readonly Schema[], inside: Inside): Generator<unknown[]> {
  const [least, most] = sizeRange(parts, 'Items')
  const isUnique = valuesAt(parts, 'uniqueItems').includes(true)
  const contained = parts.flatMap((part) =>
    part['contains'] ? Array(part['minContains'] ?? 1).fill(part['contains']) : [],
  )
  const tupleLength = Math.max(0, ...parts.map((part) => tupleOf(part).length))
  const shortest = Math.max(least, contained.length)
  const usual = Math.min(Math.max(shortest, tupleLength, inside.isSparse ? 0 : 1), most)

  for (const length of new Set([usual, shortest, shortest + 1, tupleLength + contained.length])) {
    if (length > most || (inside.isSparse && length > usual && usual === 0)) continue
    const schemasAt = (index: number): Schema[] => [
      ...parts.flatMap((part) => tupleOf(part)[index] ?? restOf(part) ?? []),
      ...contained.slice(length - 1 - index, length - index),
    ]
    const list: unknown[] = []
    const taken = new Set<string>()
    for (let index = 0; index < length; index++) {
      const isLikeLast = index > tupleLength && contained.length === 0 && !isUnique
      const item = isLikeLast ? list.at(-1) : firstOf(inside.samples(schemasAt(index)), taken)
      if (item === undefined) break
      list.push(item)
      if (isUnique) taken.add(stringifyJson(item))
    }
    if (list.length < length) continue
    yield list
    if (length > 0) for (const item of limited(inside.samples(schemasAt(0)))) yield list.with(0, item)
  }
}

export function* sampleObjects(parts: readonly Schema[], inside: Inside): Generator<object> {
  const [least, most] = sizeRange(parts, 'Properties')
  const required = new Set<string>(valuesAt(parts, 'required').flat())
  const declared = valuesAt(parts, 'properties').flatMap((properties) => Object.keys(properties))
  const samplesFor = (name: string) => inside.samples(schemasOfMember(parts, name))
  const sparse = new Map<string, unknown>()

  /** Adds a member with those that it depends on, or else nothing. */
  function add(members: Map<string, unknown>, name: string): boolean {
    const dependents = valuesAt(parts, 'dependentRequired').flatMap((all) =>
      Object.hasOwn(all, name) ? all[name] : [],
    )
    const added = [name, ...dependents]
      .filter((each) => !members.has(each))
      .map((each) => [each, firstOf(samplesFor(each))] as const)
    if (added.some(([, value]) => value === undefined)) return false
    for (const [each, value] of added) members.set(each, value)
    return true
  }

  if (![...required].every((name) => add(sparse, name))) return
  for (const name of least > sparse.size ? namesFor(parts, declared, least, inside) : []) {
    if (sparse.size < least) add(sparse, name)
  }
  const full = new Map(sparse)
  for (const name of inside.isSparse ? [] : declared) if (full.size < most) add(full, name)
  const objectOf = (members: Map<string, unknown>) =>
    Object.fromEntries(
      [...new Set([...declared, ...members.keys()])]
        .filter((name) => members.has(name))
        .map((name) => [name, members.get(name)]),
    )
  yield objectOf(full)
  yield objectOf(sparse)

  for (const name of full.keys()) {
    for (const value of limited(samplesFor(name))) yield objectOf(new Map(sparse).set(name, value))
  }
  // Alternatives that require nothing all take the same objects, until a member has a type that the others refuse.
  const foreign = valuesAt(inside.rivals(), 'properties')
    .flatMap((properties) => Object.keys(properties))
    .filter((name) => !declared.includes(name))
  for (const value of foreign.length > 0 ? ONE_OF_EACH_TYPE : []) {
    yield { ...objectOf(full), [foreign[0]!]: value }
    yield { ...objectOf(full), ...Object.fromEntries(foreign.map((name) => [name, value])) }
  }
  if (inside.isSparse) return
  for (const name of namesFor(parts, declared, 1, inside)) {
    const more = new Map(sparse)
    if (!full.has(name) && add(more, name)) yield objectOf(more)
  }
}

/** Names that an object may have: the declared ones, and then `count` of each other kind. */
function* namesFor(
  parts: readonly Schema[],
  declared: string[],
  count: number,
  inside: Inside,
): Generator<string> {
  yield* declared
  const patterns = valuesAt(parts, 'patternProperties').flatMap((all) => Object.keys(all))
  for (const kind of [...patterns.map((pattern) => ({ pattern })), {}]) {
    const names = inside.samples([
      { type: 'string', minLength: 1 },
      kind,
      ...valuesAt(parts, 'propertyNames'),
    ])
    yield* limited(names, count) as Generator<string>
  }
}

function schemasOfMember(parts: readonly Schema[], name: string): Schema[] {
  return parts.flatMap(({ properties = {}, patternProperties = {}, additionalProperties = [] }) => {
    const patterned = Object.entries<Schema>(patternProperties).filter(([pattern]) =>
      new RegExp(pattern, 'u').test(name),
    )
    const own = [
      ...(Object.hasOwn(properties, name) ? [properties[name]] : []),
      ...patterned.map(([, schema]) => schema),
    ]
    return own.length > 0 ? own : additionalProperties
  })
}

function tupleOf(part: Schema): Schema[] {
  return Array.isArray(part['items']) ? part['items'] : (part['prefixItems'] ?? [])
}

function restOf(part: Schema): Schema | undefined {
  return Array.isArray(part['items']) ? part['additionalItems'] : part['items']
}

function firstOf(values: Iterable<unknown>, taken?: ReadonlySet<string>): unknown {
  for (const value of values) if (!taken?.size || !taken.has(stringifyJson(value))) return value
  return undefined
}

function* limited(values: Iterable<unknown>, most = VARIATIONS): Generator {
  let count = 0
  for (const value of values) {
    yield value
    if (++count >= most) return
  }
}

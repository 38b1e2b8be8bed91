/** A value, and where in the document it is. */
export interface Location {
  value: unknown
  key?: string | number
  parent?: Location
  /** Set on the length of an array or a string, which is no member of the document. */
  isLength?: true
}

/** Gives what one part of a path reaches from one location. Lazily, since a location is far larger than a number. */
export type Selector = (from: Location, root: Location) => Iterable<Location>

export interface Step {
  select: Selector
  /** Whether it reaches at most one location. */
  singular: boolean
}

export function follow(steps: Step[], start: Location, root: Location): Iterable<Location> {
  let reached: Iterable<Location> = [start]
  for (const { select } of steps) {
    const isSingle: boolean = Array.isArray(reached) && reached.length === 1
    reached = isSingle
      ? select((reached as Location[])[0]!, root)
      : eachOf(reached, (from) => select(from, root))
  }
  return reached
}

export function* eachOf<T>(
  sources: Iterable<T>,
  select: (source: T) => Iterable<Location>,
): Generator<Location> {
  for (const source of sources) yield* select(source)
}

export function isContainer(value: unknown): value is Record<string | number, unknown> {
  return typeof value === 'object' && value !== null
}

export function* childrenOf(parent: Location): Generator<Location> {
  const { value } = parent
  if (!isContainer(value)) return
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value))
    yield { value: value[key], key, parent }
}

export function* childrenWhere(parent: Location, test: (child: Location) => unknown): Generator<Location> {
  for (const child of childrenOf(parent)) if (test(child)) yield child
}

/** An object's own member, or an array's item. A negative index counts from the end. */
export function childAt(parent: Location, key: string | number): Location[] {
  const { value } = parent
  if (!isContainer(value) || Array.isArray(value) !== (typeof key === 'number')) return []
  if (typeof key === 'number' && key < 0) key += value.length as number
  return Object.hasOwn(value, key) ? [{ value: value[key], key, parent }] : []
}

/** A name after a dot. Arrays and strings have no members, so their `length` can mean only one thing. */
export function dotted(name: string): Selector {
  return (parent) => {
    const { value } = parent
    const hasLength = name === 'length' && (Array.isArray(value) || typeof value === 'string')
    return hasLength ? [{ value: value.length, key: name, parent, isLength: true }] : childAt(parent, name)
  }
}

/** Applies a selector to a location and to each array and object below it, in document order. */
export function descending(select: Selector): Step {
  return {
    singular: false,
    *select(from, root) {
      const pending: Array<Iterator<Location>> = [[from].values()]
      while (pending.length > 0) {
        const next = pending.at(-1)!.next()
        if (next.done) pending.pop()
        else {
          yield* select(next.value, root)
          pending.push(childrenWhere(next.value, ({ value }) => isContainer(value)))
        }
      }
    },
  }
}

/** The path as jsonpath-plus spells it in `@path`. */
export function pathOf({ key, parent }: Location): string {
  if (!parent) return '$'
  const name = String(key)
  return pathOf(parent) + (/^\d+$/.test(name) ? `[${name}]` : `['${name.replace(/['\\]/g, '\\$&')}']`)
}

/** A value, and where in the document it is. */
export interface Location {
  value: unknown
  key?: string | number
  parent?: Location
  /** Set on the length of an array or a string, which is no member of the document. */
  isLength?: true
}

/** Gives what one part of a path reaches from one location. */
export type Selector = (from: Location, root: Location) => Location[]

export interface Step {
  select: Selector
  /** Whether it reaches at most one location. */
  singular: boolean
}

export function follow(steps: Step[], start: Location, root: Location): Location[] {
  let reached = [start]
  for (const { select } of steps) {
    reached = reached.length === 1 ? select(reached[0]!, root) : reached.flatMap((from) => select(from, root))
  }
  return reached
}

export function isContainer(value: unknown): value is Record<string | number, unknown> {
  return typeof value === 'object' && value !== null
}

export function childrenOf(parent: Location): Location[] {
  const { value } = parent
  if (Array.isArray(value)) return value.map((item: unknown, key) => ({ value: item, key, parent }))
  return isContainer(value) ? Object.keys(value).map((key) => ({ value: value[key], key, parent })) : []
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
    select(from, root) {
      const found: Location[] = []
      const pending = [from]
      for (let next = pending.pop(); next; next = pending.pop()) {
        // One at a time: spreading a long list overflows the stack.
        for (const location of select(next, root)) found.push(location)
        for (const child of childrenOf(next).toReversed()) if (isContainer(child.value)) pending.push(child)
      }
      return found
    },
  }
}

/** The path as jsonpath-plus spells it in `@path`. */
export function pathOf({ key, parent }: Location): string {
  if (!parent) return '$'
  const name = String(key)
  return pathOf(parent) + (/^\d+$/.test(name) ? `[${name}]` : `['${name.replace(/['\\]/g, '\\$&')}']`)
}

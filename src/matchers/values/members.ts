/**
 * What an object has through its class or prototype, such as getters. A Contains matcher checks those that
 * were sent. Refuses an instance with no fields of its own, which would otherwise stand for `{}`.
 */
export function inheritedNames(where: string, object: object): string[] {
  const inherited: string[] = []
  let isInstance = false
  for (
    let from = Object.getPrototypeOf(object);
    from && Object.getPrototypeOf(from);
    from = Object.getPrototypeOf(from)
  ) {
    isInstance = true
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(from))) {
      const isData = descriptor.enumerable && typeof descriptor.value !== 'function'
      if ((isData || 'get' in descriptor) && !Object.hasOwn(object, key)) inherited.push(key)
    }
  }
  if (isInstance && Object.keys(object).length === 0) {
    const name = (object as { constructor?: { name?: string } }).constructor?.name
    throw new TypeError(
      `${where} was given an instance of ${name} with no fields of its own, so nothing of it would be checked. Give a plain object.`,
    )
  }
  return inherited
}

/** Reads inherited members with `read`, and leaves out those that it cannot read. They were never asked for. */
export function readInherited<T>(
  object: object,
  keys: readonly string[],
  read: (value: unknown) => T,
): Array<[string, T]> {
  return keys.flatMap((key): Array<[string, T]> => {
    try {
      return [[key, read((object as Record<string, unknown>)[key])]]
    } catch {
      return []
    }
  })
}

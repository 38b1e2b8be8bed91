import type { Difference } from './difference.ts'

export type Fields<T> = ReadonlyMap<string, readonly T[]>

/**
 * Compares named lists of values by position, as queries and forms need. `compare` gets undefined
 * for the side that lacks a value. Unless `isExact`, further names and further values are allowed.
 */
export function compareFields<Expected, Received>(
  expected: Fields<Expected>,
  received: Fields<Received>,
  isExact: boolean,
  compare: (path: string, expected: Expected | undefined, received: Received | undefined) => Difference[],
): Difference[] {
  const names = new Set(isExact ? [...expected.keys(), ...received.keys()] : expected.keys())
  return [...names].flatMap((name) => {
    const wanted = expected.get(name) ?? []
    const got = received.get(name) ?? []
    const length = isExact ? Math.max(wanted.length, got.length) : wanted.length
    const pathAt = (index: number) => (length > 1 ? `${name} (value ${index + 1})` : name)
    const differences = Array.from({ length }, (_, index) =>
      compare(pathAt(index), wanted[index], got[index]),
    ).flat()
    const hint = differences.length > 0 ? spellingHint(name, wanted, received) : undefined
    return hint ? differences.map((difference) => ({ ...difference, hint })) : differences
  })
}

function spellingHint(
  name: string,
  wanted: readonly unknown[],
  received: Fields<unknown>,
): string | undefined {
  const got = received.get(name)
  if (got) {
    if (got.length > 1 && wanted.length === 1 && wanted[0] === got.join(',')) {
      return `"${name}" was sent repeated, not as one value with commas.`
    }
    return wanted.length > 1 && got[0] === wanted.join(',')
      ? `"${name}" was sent as one value with commas.`
      : undefined
  }
  for (const key of received.keys()) {
    if (key.startsWith(`${name}[`) || name.startsWith(`${key}[`)) {
      return `"${name}" was sent as "${key}". Keys are literal, brackets included.`
    }
    if (key.toLowerCase() === name.toLowerCase())
      return `"${name}" was sent as "${key}", in another letter case.`
  }
  return undefined
}

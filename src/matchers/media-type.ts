import { parseParameterized } from '../formats/header-values.ts'
import type { Mode } from './values/consult.ts'
import type { Difference } from './values/difference.ts'
import { compareValue } from './values/expected.ts'

/** A literal media type wants its own parameters and allows others, in any letter case. */
export function compareMediaType(comparison: Difference, mode: Mode): Difference[] {
  const { expected, received } = comparison
  if (typeof received !== 'string') return [{ ...comparison, hint: 'The client sent no media type.' }]
  if (typeof expected !== 'string') return compareValue(comparison, mode)
  const want = parseParameterized(expected.toLowerCase())
  const got = parseParameterized(received.toLowerCase())
  const hasParameters = [...want.parameters].every(([name, value]) => got.parameters.get(name) === value)
  if (hasParameters && isInRange(got.essence, want.essence)) return []
  const isDefault = received === 'text/plain;charset=UTF-8'
  return [
    {
      ...comparison,
      hint: isDefault ? 'fetch sends this media type for a string when none is set.' : undefined,
    },
  ]
}

/** A star stands for some text within the type or within the subtype. */
function isInRange(essence: string, range: string): boolean {
  if (!range.includes('*')) return essence === range
  const literals = range.split('*').map((literal) => literal.replace(/\W/g, '\\$&'))
  return new RegExp(`^${literals.join('[^/,\\s]+')}$`).test(essence)
}

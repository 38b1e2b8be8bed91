import type { Schema } from '../schemas/keywords.ts'

/** What each of the schemas that describe one value says for a keyword. */
export function valuesAt(parts: readonly Schema[], keyword: string): any[] {
  return parts.map((part) => part[keyword]).filter((value) => value !== undefined)
}

/** The range that all the parts allow, for `Length`, `Items` or `Properties`. */
export function sizeRange(parts: readonly Schema[], measure: string): [least: number, most: number] {
  return [Math.max(0, ...valuesAt(parts, `min${measure}`)), Math.min(...valuesAt(parts, `max${measure}`))]
}

/** Numbers that may fit, likeliest first. */
export function* sampleNumbers(parts: readonly Schema[]): Generator<number> {
  const least = Math.max(...valuesAt(parts, 'minimum'), ...valuesAt(parts, 'exclusiveMinimum'))
  const most = Math.min(...valuesAt(parts, 'maximum'), ...valuesAt(parts, 'exclusiveMaximum'))
  const step = Math.max(0, ...valuesAt(parts, 'multipleOf')) || 1
  const isOneAllowed = least <= step && step <= most
  const start =
    isOneAllowed || least === -Infinity ? Math.min(1, Math.floor(most / step)) : Math.ceil(least / step)
  const multiple = (count: number) =>
    Number.isInteger(step) ? count * step : Number((count * step).toPrecision(15))
  // Far enough for a multiple of this step to be one of the others too, and a whole number.
  for (let distance = 0; distance < 120; distance++) {
    for (const count of distance === 0 ? [start] : [start + distance, start - distance]) {
      const value = multiple(count)
      if (value >= least && value <= most && Number.isFinite(value)) yield value
    }
  }
  const shares = [2, 3, 4, 5, 6, 7].map((share) => least + (most - least) / share)
  yield* [...shares, Math.ceil(least), Math.floor(most), least + 0.5, most - 0.5, 0.5].filter(Number.isFinite)
}

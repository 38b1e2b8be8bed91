import { MalformedBodyError, messageOf, nestedTooDeep, UnjudgeableError } from '../platform/errors.ts'
import { tooManyNodes } from './too-many-nodes.ts'

/** Converting between digits and a bigint takes more than linear time. */
export const MAX_INTEGER_DIGITS = 10_000
/** With fewer digits, an integer is always below 2^53. */
const LONG_DIGITS = 16

/** Parses JSON, giving a bigint for an integer that a number would round. */
export function parseJson(text: string, maxDepth: number, maxNodes = Infinity): unknown {
  const longRuns = survey(text, maxDepth, maxNodes)
  try {
    if (longRuns.length === 0) return JSON.parse(text)
    // Faults are told by their position in the text as it was sent.
    JSON.parse(text)
  } catch (error) {
    if (text.trim() === '') throw new MalformedBodyError('an empty body')
    // Engines quote a piece of the text, which may be half of a credential and so escape masking.
    throw new MalformedBodyError(`invalid JSON: ${messageOf(error).replace(/, (\.\.\.)?".*/s, '')}`)
  }
  return parseWithBigints(text, longRuns)
}

/** Holds the text to the limits, and finds where each long run of digits outside a string starts. */
function survey(text: string, maxDepth: number, maxNodes: number): number[] {
  const longRuns: number[] = []
  let depth = 0
  let nodes = 0
  let digits = 0
  let inString = false
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code === 0x22) inString = !inString
    else if (inString) index += code === 0x5c ? 1 : 0
    else if (code >= 0x30 && code <= 0x39) {
      digits++
      if (digits === LONG_DIGITS && text[index - digits] !== '.') longRuns.push(index + 1 - digits)
    } else {
      digits = 0
      if (code === 0x5d || code === 0x7d) depth--
      if (code !== 0x5b && code !== 0x7b) continue
      if (++depth > maxDepth) throw nestedTooDeep('JSON', maxDepth)
      if (++nodes > maxNodes) throw tooManyNodes('JSON objects and arrays', maxNodes)
    }
  }
  return longRuns
}

/** Carries large integers through the parser as marked strings. A reviver takes minutes on a large body. */
function parseWithBigints(text: string, longRuns: readonly number[]): unknown {
  let mark = 'bigint'
  // A string of the body cannot hold the mark, not even spelled in escapes, except by guessing it.
  while (mark.length < 24) mark += Math.random().toString(36).slice(2) || '0'
  const integer = /(?<![eE+-])-?\d+(?![\d.eE])/y
  const pieces: string[] = []
  let end = 0
  for (const run of longRuns) {
    const start = text[run - 1] === '-' ? run - 1 : run
    integer.lastIndex = start
    const source = integer.exec(text)?.[0]
    if (!source || Number.isSafeInteger(Number(source))) continue
    if (source.length > MAX_INTEGER_DIGITS)
      throw new UnjudgeableError(`its JSON has an integer of more than ${MAX_INTEGER_DIGITS} digits`)
    pieces.push(`${text.slice(end, start)}"${mark}${source}"`)
    end = start + source.length
  }
  function restore(value: unknown): unknown {
    if (typeof value === 'string') return value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value
    if (typeof value !== 'object' || value === null) return value
    const members = value as Record<string | number, unknown>
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value))
      members[key] = restore(members[key])
    return value
  }
  return restore(JSON.parse(pieces.join('') + text.slice(end)))
}

export function isJsonText(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

export function stringifyJson(value: unknown): string {
  const { rawJSON } = JSON as unknown as { rawJSON: (text: string) => unknown }
  return JSON.stringify(value, (_key, item: unknown) =>
    typeof item === 'bigint' ? rawJSON(String(item)) : item,
  )
}

export function cloneJson(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(cloneJson)
  // Spreading keeps a key named __proto__ as data, and so does assigning to it afterwards.
  const copy: Record<string, unknown> = { ...value }
  for (const key of Object.keys(copy)) if (typeof copy[key] === 'object') copy[key] = cloneJson(copy[key])
  return copy
}

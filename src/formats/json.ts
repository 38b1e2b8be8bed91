import { MalformedBodyError, messageOf, nestedTooDeep } from '../platform/errors.ts'
import { tooManyNodes } from './too-many-nodes.ts'

/** Parses JSON, giving a bigint for an integer that a number would round. */
export function parseJson(text: string, maxDepth: number, maxNodes = Infinity): unknown {
  const hasLargeInteger = survey(text, maxDepth, maxNodes)
  try {
    // A reviver costs ten times the time and memory, so it is kept from text that has no use for it.
    return hasLargeInteger ? JSON.parse(text, keepLargeInteger) : JSON.parse(text)
  } catch (error) {
    if (text.trim() === '') throw new MalformedBodyError('an empty body')
    // Engines quote a piece of the text, which may be half of a credential and so escape masking.
    throw new MalformedBodyError(`invalid JSON: ${messageOf(error).replace(/, (\.\.\.)?".*/s, '')}`)
  }
}

function keepLargeInteger(_key: string, value: unknown, context?: { source?: string }): unknown {
  const isRounded = typeof value === 'number' && !Number.isSafeInteger(value)
  return isRounded && /^-?\d+$/.test(context?.source ?? '') ? BigInt(context!.source!) : value
}

/** Holds the text to the limits, and says whether it has an integer of 16 digits or more. */
function survey(text: string, maxDepth: number, maxNodes: number): boolean {
  let depth = 0
  let nodes = 0
  let digits = 0
  let hasLargeInteger = false
  let inString = false
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code === 0x22) inString = !inString
    else if (inString) index += code === 0x5c ? 1 : 0
    else if (code >= 0x30 && code <= 0x39) {
      digits++
      hasLargeInteger ||= digits === 16 && text[index - 16] !== '.'
    } else {
      digits = 0
      if (code === 0x5d || code === 0x7d) depth--
      if (code !== 0x5b && code !== 0x7b) continue
      if (++depth > maxDepth) throw nestedTooDeep('JSON', maxDepth)
      if (++nodes > maxNodes) throw tooManyNodes('JSON objects and arrays', maxNodes)
    }
  }
  return hasLargeInteger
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

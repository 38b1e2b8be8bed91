import { MalformedBodyError, messageOf, nestedTooDeep } from '../platform/errors.ts'

/** Parses JSON, giving a bigint for an integer that a number would round. */
export function parseJson(text: string, maxDepth: number): unknown {
  if (text.length > maxDepth && isNestedDeeper(text, maxDepth)) throw nestedTooDeep('JSON', maxDepth)
  try {
    return /\d{16}/.test(text) ? JSON.parse(text, keepLargeInteger) : JSON.parse(text)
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

function isNestedDeeper(text: string, maxDepth: number): boolean {
  let depth = 0
  let inString = false
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code === 0x22) inString = !inString
    else if (inString) index += code === 0x5c ? 1 : 0
    else if (code === 0x5d || code === 0x7d) depth--
    else if ((code === 0x5b || code === 0x7b) && ++depth > maxDepth) return true
  }
  return false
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

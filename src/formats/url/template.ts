/** A piece of a URL pattern: literal text, or text with placeholders. */
export type Template = string | Placeholders

export interface Placeholders {
  /** As the user wrote it. */
  readonly source: string
  /** The literal texts around the names: one more than there are names. */
  readonly literals: readonly string[]
  /** Empty for a `*`, which captures nothing. */
  readonly names: readonly string[]
}

export const ANY_TEXT: Placeholders = { source: '*', literals: ['', ''], names: [''] }

const PLACEHOLDER = /\{([A-Za-z_][\w-]*)\}/

export function parseTemplate(
  source: string,
  decode: (text: string) => string,
  placeholder = PLACEHOLDER,
): Template {
  const pieces = source.split(placeholder)
  const literals = pieces.filter((_, index) => index % 2 === 0).map(decode)
  if (pieces.length === 1) return literals[0]!
  return { source, literals, names: pieces.filter((_, index) => index % 2 === 1) }
}

/** Matches `text` and adds to `params`. Each placeholder takes at least one character, and as few as it can. */
export function matchTemplate(template: Template, text: string, params: Record<string, string>): boolean {
  if (typeof template === 'string') return template === text
  const { literals, names } = template
  if (!text.startsWith(literals[0]!) || !text.endsWith(literals.at(-1)!)) return false
  let start = literals[0]!.length
  for (let index = 0; index < names.length; index++) {
    const next = literals[index + 1]!
    const end = index === names.length - 1 ? text.length - next.length : text.indexOf(next, start + 1)
    if (end <= start) return false
    if (names[index]) params[names[index]!] = text.slice(start, end)
    start = end + next.length
  }
  return true
}

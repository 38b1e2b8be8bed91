import { decodeQueryText, splitQuery } from './percent-decode.ts'

/** Where a pattern is to take any text. */
export interface Gaps {
  /** Placeholders get this name and a number. */
  readonly name: string
  /** Whether a query field, given decoded, may have any value. */
  isOpen(name: string, value: string): boolean
  /** Cuts the path, or a query value, at each further gap. */
  split?(text: string): string[]
}

/** A pattern for this path and query, in which nothing but the gaps reads as a placeholder. */
export function patternOf({ pathname, search }: URL, gaps: Gaps): string {
  let placeholders = 0
  const placeholder = () => `{${gaps.name}${++placeholders}}`
  const literal = (text: string) =>
    (gaps.split?.(text) ?? [text])
      .map((piece) => piece.replaceAll('{', '%7B').replaceAll('*', '%2A'))
      .reduce((all, piece) => all + placeholder() + piece)
  const path = literal(pathname.replaceAll('/:', '/%3A'))
  const fields = splitQuery(search.slice(1)).map(([name, value]) => {
    // A placeholder takes at least one character.
    const isOpen = value !== '' && gaps.isOpen(decodeQueryText(name), decodeQueryText(value))
    return `${name}=${isOpen ? placeholder() : literal(value)}`
  })
  return fields.length > 0 ? `${path}?${fields.join('&')}` : path
}

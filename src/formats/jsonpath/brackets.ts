/** A string, or a regular expression where an operand may start. */
const LITERAL =
  /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?<=(?:^|[(,=:[!&|?])\s*)\/(?:\\.|\[(?:\\.|[^\]\\])*]|[^/\\[])+\//gs

/** Blanks out literals, whose content is not syntax, and keeps every position as it is. */
export function maskLiterals(source: string): string {
  return source.replace(LITERAL, (literal) => '#'.repeat(literal.length))
}

/** The source up to the bracket or parenthesis that closes its first character. */
export function enclosed(source: string): string {
  const open: string[] = []
  for (const { 0: mark, index } of maskLiterals(source).matchAll(/[[\]()'"]/g)) {
    if (mark === '[' || mark === '(') open.push(mark)
    else if (mark === '"' || mark === "'") throw new Error(`a ${mark} is never closed`)
    else if (open.pop() !== (mark === ']' ? '[' : '(')) throw new Error('its brackets are not balanced')
    if (!open.length) return source.slice(0, index + 1)
  }
  throw new Error(`a ${open.pop()} is never closed`)
}

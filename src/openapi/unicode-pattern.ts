import { RegExpParser, visitRegExpAST } from '@eslint-community/regexpp'

/** The validator compiles patterns with the `u` flag, which refuses the bare braces and needless escapes that other tools allow. */
export function unicodePattern(pattern: string): string {
  try {
    return new RegExp(pattern, 'u').source
  } catch {
    // It may be valid without the flag.
  }
  try {
    let respelled = ''
    let copied = 0
    visitRegExpAST(new RegExpParser().parsePattern(pattern), {
      onCharacterEnter({ start, end, raw, value }) {
        // An unknown escape such as Java's \A stays, and is refused: it does not mean its letter.
        if (/[a-z\d]/i.test(raw)) return
        respelled += `${pattern.slice(copied, start)}\\u${value.toString(16).padStart(4, '0')}`
        copied = end
      },
    })
    return new RegExp(respelled + pattern.slice(copied), 'u').source
  } catch {
    throw new Error(`the pattern ${pattern} is not a JavaScript regular expression`)
  }
}

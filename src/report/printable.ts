import { maskBody } from './mask.ts'
import type { Secrets } from './secrets.ts'

/** Escapes what a terminal would obey, and what an eye would miss. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\u00a0\u2028\u2029]/gu, (character) => {
    const code = character.codePointAt(0)!.toString(16)
    if (character < ' ') return JSON.stringify(character).slice(1, -1)
    return code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, '0')}`
  })
}

export function quote(text: string): string {
  return escapeControls(JSON.stringify(text))
}

/** Makes users' text fit for one line of a report. `secrets` are hidden wherever they stand. */
export function printable(text: string, width = 200, secrets?: Secrets): string {
  const known = secrets?.hide(text) ?? text
  // Assertion libraries colour their messages.
  // oxlint-disable-next-line no-control-regex
  return escapeControls(maskBody(known.replace(/\u001b\[[\d;]*m/g, ''), width))
}

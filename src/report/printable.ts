import { parseCookies } from '../formats/header-values.ts'
import { decodeQueryText } from '../formats/url/percent-decode.ts'
import type { RecordedRequest } from '../traffic/recorded-request.ts'
import { isSecretName, MASK, maskText } from './mask.ts'

/** Escapes what a terminal would obey, and what an eye would miss. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\u00a0\u2028\u2029]/gu, (character) => {
    const code = character.codePointAt(0)!.toString(16)
    if (character < ' ') return JSON.stringify(character).slice(1, -1)
    return code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, '0')}`
  })
}

/** Makes users' text fit for one line of a report. `secrets` are hidden wherever they stand. */
export function printable(text: string, width = 200, secrets: readonly string[] = []): string {
  const known = secrets.reduce((rest, secret) => rest.replaceAll(secret, MASK), text)
  // Assertion libraries colour their messages.
  // oxlint-disable-next-line no-control-regex
  const masked = maskText(known.replace(/\u001b\[[\d;]*m/g, ''))
  return escapeControls(masked.length > width ? `${masked.slice(0, width - 1)}…` : masked)
}

const SHORTEST_SECRET = 4
const MOST_SECRETS = 100

/** The request's credentials, which a message thrown by the user's code may quote without their names. */
export function secretsOf(entry: RecordedRequest): string[] {
  const secrets = parseCookies(entry.headers.get('cookie')).map(([, value]) => value)
  const note = (secret: string) =>
    secrets.length < MOST_SECRETS && secrets.push(secret, decodeQueryText(secret))
  for (const [name, value] of entry.headers) if (isSecretName(name)) note(value.replace(/^\w+ /, ''))
  maskText(entry.url.search, note)
  try {
    maskText(entry.body.text(false), note)
  } catch {
    // A body that cannot be read cannot have been quoted.
  }
  return secrets.filter((secret) => secret.length >= SHORTEST_SECRET).toSorted((a, b) => b.length - a.length)
}

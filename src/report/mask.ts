import { isSecretName } from './secret-names.ts'
import { secretSpans } from './secret-spans.ts'

export const MASK = '***'

export const SCHEME = /Bearer|Basic|Digest|Token|Api-?Key|Bot|DPoP|JWT|OAuth|Negotiate|NTLM|AWS4-HMAC-SHA256/i
const KNOWN_SCHEMES = /* @__PURE__ */ new RegExp(
  `^[\\s"']{0,8}(?:(?:${SCHEME.source})(?:[:=]? +|$)){0,2}["']?`,
  'i',
)
/** What the app sends in place of a credential that it does not have. */
const UNSET = /^(undefined|null|NaN|\[object \w+\]|)$/

/** Hides what looks like a credential in a URL or in raw text. `onSecret` sees each value hidden. */
export function maskText(text: string, onSecret?: (secret: string) => void): string {
  return aroundSecrets(text, onSecret).join(MASK)
}

/** The pieces of a text that lie around its credentials. */
export function aroundSecrets(text: string, onSecret?: (secret: string) => void): string[] {
  const pieces: string[] = []
  let shownFrom = 0
  for (const [start, end] of secretSpans(text)) {
    onSecret?.(text.slice(start, end))
    if (start >= shownFrom) pieces.push(text.slice(shownFrom, start))
    shownFrom = Math.max(shownFrom, end)
  }
  return [...pieces, text.slice(shownFrom)]
}

/** Splits a credential from its scheme, and from the quotes or white space that a slip puts around it. */
export function splitCredential(value: string, name = ''): [lead: string, secret: string, trail: string] {
  // Elsewhere, an unknown first word may be a piece of a passphrase.
  const otherScheme = /authorization$/i.test(name) ? /^[A-Za-z]{1,12}:? +(?=\S)/.exec(value)?.[0] : undefined
  const lead = KNOWN_SCHEMES.exec(value)![0] || (otherScheme ?? '')
  const rest = value.slice(lead.length)
  const trail = /[\s"']*$/.exec(rest.slice(-8))![0]
  return [lead, rest.slice(0, rest.length - trail.length), trail]
}

/** Hides a value that is known to be a credential, but keeps its shape, as in `Bearer ***`. */
export function maskCredential(value: string, name?: string): string {
  const [lead, secret, trail] = splitCredential(value, name)
  return UNSET.test(secret) ? value : lead + MASK + trail
}

/** A header's value without its credentials. Cookies keep their names and attributes. */
export function maskHeader(name: string, value: string): string {
  if (/^cookie$/i.test(name)) return value.replace(/(^|;)([^=;]*=)?[^;]+/g, `$1$2${MASK}`)
  if (/^set-cookie$/i.test(name)) return value.replace(/^([^=;]*=)?[^;]+/, `$1${MASK}`)
  const isSecret = isSecretName(name) && !/^access-control-/i.test(name)
  return isSecret ? maskCredential(value, name) : maskText(value)
}

/** Masking reads only so far past a cut, which is enough to recognise a credential that the cut divides. */
const LOOKAHEAD = 4096

/** The start of a text of any format, without its credentials. It has at most `width` characters. */
export function maskBody(text: string, width: number): string {
  const masked = maskText(text.slice(0, width + LOOKAHEAD))
  const isWhole = masked.length <= width && text.length <= width + LOOKAHEAD
  return isWhole ? masked : `${masked.slice(0, width - 1)}…`
}

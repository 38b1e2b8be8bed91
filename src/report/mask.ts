import { decodeQueryText } from '../formats/url/percent-decode.ts'

export const MASK = '***'

const SECRET_NAME =
  /authorization|cookie|token|passw(or)?d|passphrase|secret|credential|(api|access|private)[-_]?key|session[-_]?id|\b(pwd|auth|jwt)\b/i

/** Whether a header, key, field or path is named like a credential. */
export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name)
}

// Each has the text before a value, a name, and the value. Names are bounded to keep the search linear.
const NAMED_VALUES = [
  /("([^"\\]{1,64})\\?"\s{0,8}:\s{0,8}\\?")((?:[^"\\]|\\[^"]|\\"(?![,}\]]))*)/g,
  /("([^"\\]{1,64})"\s{0,8}:\s{0,8})(\d+)/g,
  /(\b([\w%.[\]-]{1,64})\s?=\s?["'])([^"']*)/g,
  /(\b([\w%.[\]-]{1,64})=)([^&;#\s"'=?][^&;#\s"']*)/g,
  /(<([\w:.-]{1,64})[^<>]{0,200}>(?:<!\[CDATA\[)?)([^<]+)/g,
  /(name="([^"]{1,64})"\r\n\r\n)(.*)/g,
  /(\b([\w-]{1,64})['"]?: {1,8}')([^']*)/g,
]

/** Hides what looks like a credential in a URL or in raw text. `onSecret` sees each value hidden. */
export function maskText(text: string, onSecret?: (secret: string) => void): string {
  const hide = (before: string, secret: string) => (onSecret?.(secret), before + MASK)
  let masked = text
    .replace(/(:\/\/)([^\s/?#"']{1,256})(?=@)/g, (_, before: string, secret: string) => hide(before, secret))
    .replace(/\b(Bearer |Basic )(?!scheme)([\w.~+/=-]+)/g, (_, before: string, secret: string) =>
      hide(before, secret),
    )
  if (!SECRET_NAME.test(masked)) return masked
  for (const pattern of NAMED_VALUES) {
    masked = masked.replace(pattern, (whole, before: string, name: string, value: string) => {
      // A URL pattern's placeholder is no secret.
      if (/^\{[\w-]+\}$/.test(value)) return whole
      if (isSecretName(decodeQueryText(name))) return hide(before, value)
      // The value may be a URL with a query of its own.
      return (
        before +
        value.replace(
          /((?:\?|%3F|%26)([\w.-]{1,64})(?:=|%3D))((?:(?!%26).)+)/gi,
          (inner, lead: string, key: string, secret: string) =>
            isSecretName(key) ? hide(lead, secret) : inner,
        )
      )
    })
  }
  return masked
}

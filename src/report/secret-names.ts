/** Every name of a credential has one of these in it, so a search for them passes over most text quickly. */
export const SECRET_STEM = /auth|cookie|token|pass[wpc _-]|pwd|secret|credential|key|sess|jwt/i

// These read a name as its words in lower case, with a space between them. A word may have a prefix
// run into it, as in `csrftoken` and `JSESSIONID`, but of suffixes only a few: `secretkey`, not `secretary`.
const CREDENTIAL =
  /(authorization|cookies?|token|pass ?(words?|wd|phrase|code)|secrets?|credentials?|(api|access|private|session|subscription|signing|encryption) ?keys?|sess(ion)? ?id)(key|hash|id|value|string|code|confirm\w*)?\b|\b(pwd|jwt|auth( ?(key|code|header))?$|(access|refresh|api|auth|id) tokens)\b/
const CURSOR = /\b(page|paging|pagination|next|prev|previous|continuation|cursor|sync|skip|delta) ?token\b/g
const ABOUT_CREDENTIAL =
  /( (type|count|length|limit|budget|usage|policy|name|method|endpoint|status|format|provider|symbol|address|consent|question|ttl|expiry|expiration|(expires|\w+ed) at|expires( in)?)|^(token|authorization) ur[li])$/

const LONGEST_NAME = 200

/** Whether a header, key or field is named like a credential. `value` settles a name that may be a count. */
export function isSecretName(name: string, value?: unknown): boolean {
  if (!SECRET_STEM.test(name)) return false
  const words = wordsOf(name.slice(-LONGEST_NAME)).join(' ')
  if (words === 'tokens') return typeof value !== 'number'
  return !ABOUT_CREDENTIAL.test(words) && CREDENTIAL.test(words.replace(CURSOR, ''))
}

/** Whether any step of a JSONPath, an XPath or a name with brackets is named like a credential. */
export function isSecretPath(path: string, value?: unknown): boolean {
  return path.split(/[^\w -]+/).some((step) => isSecretName(step, value))
}

/** The words of a name in any convention, in lower case. */
export function wordsOf(name: string): string[] {
  return name.match(/[A-Z]+s?(?![a-z])|[A-Z]?[a-z]+/g)?.map((word) => word.toLowerCase()) ?? []
}

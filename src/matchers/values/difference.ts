/** One way in which a request is not what a matcher wants. Values stay raw until a report needs them. */
export interface Difference {
  /** Such as `method`, `URL`, `query`, `header`, `cookie` or `body`. */
  readonly subject: string
  /** A name or path within the subject. */
  readonly path?: string
  /** Undefined stands for absent, here and in `received`. */
  readonly expected: unknown
  readonly received: unknown
  readonly hint?: string | undefined
  /** The hint holds what the user's function threw, which may name the value that it wanted. */
  readonly quotesPredicate?: boolean
  /** The matcher could not tell, as with a body that it cannot read. No negation turns this into a match. */
  readonly isUnknown?: boolean
  /** It could not tell because the user's function has a slip in it, which makes a negation an `error`. */
  readonly isBug?: boolean
  /** On the last difference that a check has collected: how many further ones it only counted. */
  readonly more?: number
  /** For a key that is absent: its name, and the keys that were sent there and that the matcher does not name. */
  readonly missing?: { readonly name: string; readonly among: () => Iterable<string> }
}

export const NO_DIFFERENCES: readonly Difference[] = []

/** The third result, beside a match and a mismatch. One sure difference makes a sure mismatch. */
export function isUnknown(differences: readonly Difference[]): boolean {
  return differences.length > 0 && differences.every((difference) => difference.isUnknown)
}

const PHRASE = Symbol.for('expectwire.phrase')

/** Words that describe a value, such as "a string", as opposed to a value that is a string. */
export interface Phrase {
  readonly [PHRASE]: string
}

export function phrase(text: string): Phrase {
  return { [PHRASE]: text }
}

export function textOfPhrase(value: unknown): string | undefined {
  return (value as Partial<Phrase> | null | undefined)?.[PHRASE]
}

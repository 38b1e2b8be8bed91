import type { Difference } from '../../matchers/values/difference.ts'
import { phrase } from '../../matchers/values/difference.ts'
import type { Credential } from '../document/operations.ts'

/** What a template gives for a credential that the app does not have. */
const NO_VALUE = /^((\S+ +)?(undefined|null|\[object \w+\]))?$/

/** What the request lacks for the alternative that it came closest to. */
export function securityBreaches(
  alternatives: ReadonlyArray<readonly Credential[]>,
  sentAt: (place: Credential['place'], name: string) => string | undefined,
): Difference[] {
  const names = alternatives.map((all) => all.map(({ schemeName }) => schemeName).join(' and '))
  const hint = `The operation's security asks for ${names.join(', or ')}.`
  const lacking = alternatives.map((credentials) =>
    credentials.flatMap(({ place, name, prefixes }): Difference[] => {
      const sent = sentAt(place, name)?.trim()
      const flaw = sent === undefined ? undefined : flawOf(sent, prefixes)
      if (sent !== undefined && !flaw) return []
      const expected = phrase(prefixes.length > 0 ? `credentials of the scheme ${prefixes[0]}` : 'an API key')
      return [{ subject: place, path: name, expected, received: flaw && phrase(flaw), hint }]
    }),
  )
  return lacking.toSorted((a, b) => a.length - b.length)[0] ?? []
}

/** In words, so that no credential gets into a report. */
function flawOf(sent: string, prefixes: readonly string[]): string | undefined {
  if (NO_VALUE.test(sent)) return sent === '' ? 'an empty value' : `the word ${/\[.*|\w+$/.exec(sent)![0]}`
  if (prefixes.length === 0) return undefined
  const [prefix, credentials] = sent.toLowerCase().split(/ +/)
  if (!prefixes.some((each) => each.toLowerCase() === prefix)) return 'a value with another scheme, or none'
  return credentials ? undefined : 'the scheme alone'
}

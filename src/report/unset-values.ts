import { decodeFields, pathSegments } from '../formats/url/percent-decode.ts'

// `null` is also a word, as in /docs/null-safety, so it counts only at the end of a name.
const UNSET =
  /undefined|Invalid Date|\[object[ +][A-Z]\w{0,40}\]|(?<![A-Za-z])(NaN(?![A-Za-z])|null(?=$|[,.;/]))/
const LONGEST_VALUE = 2000

const CAUSES: Readonly<Record<string, string>> = {
  undefined: 'a variable or property that was not set',
  null: 'a value that was null',
  NaN: 'a number that failed to parse or compute',
  'Invalid Date': 'a date that failed to parse',
  '[object Promise]': 'a promise that was not awaited',
}

/** What JavaScript wrote into this text in place of a real value: `undefined`, `null`, `NaN` or `[object Object]`. */
export function unsetValueIn(text: string): string | undefined {
  return text.length > LONGEST_VALUE ? undefined : UNSET.exec(text)?.[0]
}

export function unsetValueHint(place: string, value: string): string {
  return `The app wrote "${value}" into ${place}, probably from ${CAUSES[value] ?? 'an object where one of its fields belongs'}.`
}

export interface UnsetValue {
  readonly value: string
  /** Undefined in the host and the path. */
  readonly queryName?: string
  readonly hint: string
}

export function unsetValuesOf(url: URL): UnsetValue[] {
  const inPlace = (place: string, text: string, queryName?: string): UnsetValue[] => {
    const value = unsetValueIn(text)
    return value ? [{ value, queryName, hint: unsetValueHint(place, value) }] : []
  }
  return [
    ...(/^(undefined|null|nan)\b|undefined$/.test(url.hostname)
      ? inPlace("the URL's host", url.hostname.replace(/^nan/, 'NaN'))
      : []),
    ...pathSegments(url.pathname).flatMap((segment) => inPlace("the URL's path", segment)),
    ...[...decodeFields(url.search.slice(1))].flatMap(([name, values]) => [
      ...inPlace('the query', name, name),
      ...values.flatMap((value) => inPlace(`the query parameter "${name}"`, value, name)),
    ]),
  ]
}

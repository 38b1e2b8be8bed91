import { fromBinaryText } from '../platform/bytes.ts'

export interface ParameterizedValue {
  /** What stands before the first semicolon, in lower case. */
  essence: string
  /** By lower-case name, unquoted. */
  parameters: Map<string, string>
}

/** Reads a value such as `text/html; charset="utf-8"` or `form-data; name="a"`. */
export function parseParameterized(value: string): ParameterizedValue {
  const parameters = new Map<string, string>()
  for (const [, name, quoted, bare] of value.matchAll(
    /;\s*([^\s;=]+)\s*=\s*(?:"((?:\\"(?!;|$)|[^"])*)"|([^;]*))/g,
  )) {
    parameters.set(name!.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare!.trim())
  }
  return { essence: value.split(';', 1)[0]!.trim().toLowerCase(), parameters }
}

const SINGLE_VALUED =
  /^((proxy-)?authorization|cookie|user-agent|referer|origin|content-(type|disposition))$/i

const COMMA_OR_ENCLOSED =
  /"[^"\\]*(?:\\.[^"\\]*)*"|<[^<>]*>|\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*, \d\d?[ -]|,/g

/** Splits a repeated or comma-joined header, but not at the commas in quotes, dates and `<…>`. */
export function splitHeader(name: string, value: string): string[] {
  if (SINGLE_VALUED.test(name)) return [value]
  const items: string[] = []
  let start = 0
  for (const { 0: token, index } of value.matchAll(COMMA_OR_ENCLOSED)) {
    if (token !== ',') continue
    if (index > start) items.push(value.slice(start, index).trim())
    start = index + 1
  }
  if (start < value.length) items.push(value.slice(start).trim())
  return items.length > 0 ? items : [value]
}

export function parseCookies(header: string | null): Array<[name: string, value: string]> {
  return [...(header ?? '').matchAll(/(?:^|;)\s*([^=;\s]+)\s*=([^;]*)/g)].map(([, name, value]) => [
    name!,
    value!.trim().replace(/^"(.*)"$/, '$1'),
  ])
}

/** Clients encode credentials as UTF-8 or, through `btoa`, as Latin-1. */
export function decodeBasic(credentials: string): string {
  let binary = ''
  try {
    binary = atob(credentials)
    return new TextDecoder('utf-8', { fatal: true }).decode(fromBinaryText(binary))
  } catch {
    return binary
  }
}

/** Decodes once, and never throws. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run)
    } catch {
      // Bytes that are not UTF-8 become lone surrogates, so that no two of them compare equal.
      return run.replace(/.{1,3072}/g, asSurrogates)
    }
  })
}

function asSurrogates(escapes: string): string {
  const bytes = escapes.slice(1).split('%')
  return String.fromCharCode(...bytes.map((hex) => 0xdc00 + parseInt(hex, 16)))
}

/** Splits before decoding, so that `%2F` stays inside its segment. */
export function pathSegments(pathname: string): string[] {
  const segments = pathname.slice(1).split('/')
  return pathname.includes('%') ? segments.map(percentDecode) : segments
}

export function decodeQueryText(text: string): string {
  return percentDecode(text.replaceAll('+', ' '))
}

/** The still encoded names and values of a query or form. */
export function splitQuery(query: string): Array<[name: string, value: string]> {
  const fields = query.split('&').filter(Boolean)
  return fields.map((field) => {
    const equals = field.indexOf('=')
    return equals < 0 ? [field, ''] : [field.slice(0, equals), field.slice(equals + 1)]
  })
}

export function groupFields<T>(entries: Iterable<readonly [string, T]>): Map<string, T[]> {
  const fields = new Map<string, T[]>()
  for (const [name, value] of entries) {
    if (!fields.get(name)?.push(value)) fields.set(name, [value])
  }
  return fields
}

export function decodeFields(query: string): Map<string, string[]> {
  return groupFields(
    splitQuery(query).map(([name, value]) => [decodeQueryText(name), decodeQueryText(value)]),
  )
}

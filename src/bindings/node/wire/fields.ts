import type { HeaderList } from '../../../responses/reply.ts'

// The forms in which Node and undici give and take header fields.

export function fieldsOfList(flat: readonly unknown[]): Array<[string, string]> {
  const fields: Array<[string, string]> = []
  for (let index = 0; index < flat.length; index += 2)
    fields.push([String(flat[index]), String(flat[index + 1])])
  return fields
}

/** Without HTTP/2's pseudo-headers. */
export function fieldsOfRecord(record: object): Array<[string, string]> {
  return Object.entries(record)
    .filter(([name]) => !name.startsWith(':'))
    .flatMap(([name, values]) => [values].flat().map((value): [string, string] => [name, String(value)]))
}

export function recordOfFields(fields: HeaderList): Record<string, string | string[]> {
  const record: Record<string, string | string[]> = Object.create(null)
  const spellings = new Map<string, string>()
  for (const [name, value] of fields) {
    const key = spellings.get(name.toLowerCase()) ?? name
    spellings.set(name.toLowerCase(), key)
    record[key] = key in record ? [record[key]!, value].flat() : value
  }
  return record
}

export function fieldOf(fields: HeaderList, name: string): string | undefined {
  return fields.find(([key]) => key.length === name.length && key.toLowerCase() === name)?.[1]
}

export function withoutFields(fields: HeaderList, ...names: string[]): HeaderList {
  return fields.filter(([name]) => !names.includes(name.toLowerCase()))
}

export function inLowerCase(fields: HeaderList): HeaderList {
  return fields.map(([name, value]) => [name.toLowerCase(), value])
}

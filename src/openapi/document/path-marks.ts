import { decodeFields } from '../../formats/url/percent-decode.ts'
import { isToken } from '../../platform/arguments.ts'

// OpenAPI allows one operation for a path and a method. Documents that need more, such as those of AWS,
// write after the path what tells them apart, as in `/#Action=Send` or `/pets?view=short`.

export function withoutMarks(path: string): string {
  const end = path.search(/[?#]/)
  const bare = end < 0 ? path : path.slice(0, end)
  return bare.startsWith('/') ? bare : `/${bare}`
}

/** By the name of a query parameter or header. An empty value stands for any. */
export function marksOf(path: string): Map<string, string[]> {
  const marks = /[?#](.*)/s.exec(path)?.[1] ?? ''
  return decodeFields(marks.replaceAll('#', '&').replace(/=\{[^}]*\}/g, ''))
}

/** How many marks the path has, if the request has them all, and otherwise -1. */
export function fitOfMarks(path: string, { url, headers }: { url: URL; headers?: Headers }): number {
  const marks = marksOf(path)
  const hasAll = [...marks].every(([name, [value]]) => {
    const sent = url.searchParams.get(name) ?? (isToken(name) ? headers?.get(name) : undefined)
    return value ? sent === value : typeof sent === 'string'
  })
  return hasAll ? marks.size : -1
}

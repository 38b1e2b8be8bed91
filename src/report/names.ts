import type { ExpectationSummary, RequestSummary } from './report.ts'

type NamedRequest = Pick<RequestSummary, 'method' | 'url'>

/** What every sentence of a report calls a request. */
export function nameOfRequest(request: NamedRequest): string {
  return cellsOfRequest(request).join(' ')
}

/** The same name, as the columns of a list. */
export function cellsOfRequest({ method, url }: NamedRequest): string[] {
  return [method, url]
}

export function nameOf({ title, label }: ExpectationSummary): string {
  return label === undefined ? title : `${title} "${label}"`
}

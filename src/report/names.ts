import type { ExpectationSummary, RequestSummary } from './report.ts'

/** What every sentence and list of a report calls a request. */
export function nameOfRequest({ method, url }: Pick<RequestSummary, 'method' | 'url'>): string {
  return `${method} ${url}`
}

export function nameOf({ title, label }: ExpectationSummary): string {
  return label === undefined ? title : `${title} "${label}"`
}

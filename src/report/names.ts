import { SOCKET_NAMES } from '../request/request.ts'
import type { ExpectationSummary, RequestSummary } from './report.ts'

type NamedRequest = Pick<RequestSummary, 'method' | 'url' | 'side' | 'webSocket'>

/** What every sentence of a report calls a request. */
export function nameOfRequest(request: NamedRequest): string {
  return cellsOfRequest(request).join(' ')
}

/** The same name, as the columns of a list. */
export function cellsOfRequest({ method, url, side, webSocket }: NamedRequest): string[] {
  return [webSocket ? SOCKET_NAMES[webSocket] : method, side ? `${url} (from the ${side})` : url]
}

export function nameOf({ title, label }: ExpectationSummary): string {
  return label === undefined ? title : `${title} "${label}"`
}

import { isToken } from '../platform/arguments.ts'
import { toBytes, toHeaderText } from '../platform/bytes.ts'
import type { MockRequest } from '../request/request.ts'
import { withNetworkError } from '../responses/faults.ts'
import type { MockResponse } from '../responses/mock-response.ts'
import { withStatus, withStatusLine } from '../responses/statuses.ts'
import type { TimedResponse } from '../responses/timed-response.ts'
import { responseType } from './entry.ts'
import type { HarField, ToolEntry } from './format.ts'
import { fieldOf } from './format.ts'
import type { RecordedBody } from './recorded-body.ts'
import { recordedBody } from './recorded-body.ts'
import { isDamage } from './saved-content.ts'

/** These described the recorded connection, the body before it was decoded, or the recording page's origin. */
const STALE_HEADER =
  /^(content-(encoding|length|type)|transfer-encoding|(proxy-)?connection|keep-alive|alt-svc|access-control-(allow|expose)-.*)$/i
const CONDITIONS = ['if-none-match', 'if-modified-since']

export interface ReplayOptions {
  readonly label: string
  readonly ignoreOrigin: boolean
  readonly missingBodies: 'fail' | 'empty'
}

/** Throws, and so fails the request, if the entry has no response that is true to the recording. */
export type Replay = (request: MockRequest<{}>) => TimedResponse

/** Whether the entry has a whole response of its own. */
export function isWhole(entry: ToolEntry): boolean {
  const { status, content } = entry.response
  return hasUsableStatus(entry) && (status !== 304 || Boolean(content.text)) && !isDamage(recordedBody(entry))
}

export function hasUsableStatus({ response: { status } }: ToolEntry): boolean {
  return Number.isInteger(status) && status >= 200 && status <= 599
}

/** `cached` is the entry that a browser would have kept for this URL. */
export function recordedResponse(
  entry: ToolEntry,
  cached: ToolEntry | undefined,
  options: ReplayOptions,
): Replay {
  const { status, content } = entry.response
  if (status <= 0) return () => withNetworkError()
  if (!hasUsableStatus(entry))
    return failing(
      `${options.label} has the status ${status}, and a mocked response needs one from 200 to 599`,
    )
  const body = recordedBody(entry)
  if (isDamage(body) && options.missingBodies === 'fail') return failing(missing(options.label, body.damage))
  const response = responseOf(entry, isDamage(body) ? { content: undefined } : body, options)
  const wasRevalidated = CONDITIONS.some((name) => fieldOf(entry.request.headers, name))
  if (status !== 304 || content.text || !wasRevalidated) return () => response

  // Unless the app asks with a condition itself, the browser did, and the app saw the cached response.
  const unsaved = {
    ...entry,
    response: { ...entry.response, status: 200, statusText: 'OK', content: { size: 1, mimeType: '' } },
  }
  const fromCache = recordedResponse(cached ?? unsaved, undefined, options)
  return (request) => (CONDITIONS.some((name) => request.headers.has(name)) ? response : fromCache(request))
}

function missing(label: string, damage: string): string {
  return `the body of ${label} ${damage}. Record it again with its content embedded, or pass missingBodies: 'empty' to fromHar()`
}

function failing(cause: string): Replay {
  return () => {
    throw new Error(cause)
  }
}

function responseOf(
  entry: ToolEntry,
  { content, coding }: RecordedBody,
  options: ReplayOptions,
): MockResponse {
  let response = statusOf(entry)
  if (content !== undefined) response = response.body(toBytes(content))
  if (coding) response = response.header('content-encoding', ...linesOf(coding))
  for (const { name, value } of headersOf(entry)) {
    for (const line of linesOf(value))
      response = response.header(name, replayed(name.toLowerCase(), line, entry, options))
  }
  const mediaType = linesOf(responseType(entry) ?? '').at(-1)
  if (!mediaType) return response
  // Text in a HAR file is already decoded, and goes out as UTF-8.
  const isText = typeof content === 'string'
  return response.mediaType(
    isText ? mediaType.replace(/charset=(?!"?utf-8)[^;]*/i, 'charset=utf-8') : mediaType,
  )
}

function statusOf({ response: { status, statusText, content } }: ToolEntry): MockResponse {
  // The browser answered from its cache, and the app saw a 200.
  if (status === 304 && content.text) return withStatus(200)
  return typeof statusText === 'string'
    ? withStatusLine(status, toHeaderText(statusText))
    : withStatus(status)
}

function headersOf({ response: { status, headers, redirectURL } }: ToolEntry): HarField[] {
  const kept = headers.filter(({ name }) => isToken(name) && !STALE_HEADER.test(name))
  const lacksLocation = status >= 300 && status < 400 && status !== 304 && !fieldOf(kept, 'location')
  if (!lacksLocation || !redirectURL) return kept
  return [
    ...kept.filter(({ name }) => name.toLowerCase() !== 'location'),
    { name: 'location', value: String(redirectURL) },
  ]
}

/** Firefox and Playwright join repeated headers with line breaks. A line that starts with a space is a continuation. */
function linesOf(value: string): string[] {
  const lines = value
    .replace(/[\r\n]+[ \t]+/g, ' ')
    .split(/[\r\n]+/)
    .map((line) => toHeaderText(line).replace(/[^\t -~\x80-\xff]/g, ''))
  return lines.length > 1 ? lines.filter(Boolean) : lines
}

function replayed(name: string, value: string, entry: ToolEntry, { ignoreOrigin }: ReplayOptions): string {
  if (name === 'location' && ignoreOrigin) {
    const { origin } = new URL(entry.request.url)
    return value.startsWith(`${origin}/`) ? value.slice(origin.length) : value
  }
  if (name !== 'set-cookie') return value
  // A cookie that was alive when it was recorded must not expire along with the recording.
  const recordedAt = new Date(entry.startedDateTime).getTime()
  return value.replace(/;\s*expires=([^;]*)/i, (whole, date: string) =>
    Date.parse(date) > recordedAt ? '' : whole,
  )
}

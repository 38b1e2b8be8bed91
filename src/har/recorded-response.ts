import { encodeText, toHeaderText } from '../platform/bytes.ts'
import { withNetworkError } from '../responses/faults.ts'
import { allowsBody } from '../responses/reply.ts'
import type { Responder } from '../responses/responder.ts'
import { isRedirect } from '../responses/status-texts.ts'
import { withStatus } from '../responses/statuses.ts'
import type { HarEntry } from './format.ts'
import { decodeBase64, fieldOf } from './format.ts'

/** These described the recorded connection, the body before it was decoded, or the recording page's origin. */
const STALE_HEADER =
  /^(:|(content-(encoding|length)|transfer-encoding|connection|keep-alive|alt-svc|access-control-(allow|expose)-.*)$)/i

export interface ReplayOptions {
  readonly label: string
  readonly ignoreOrigin: boolean
  readonly missingBodies: 'fail' | 'empty'
}

export function isBodyMissing({ request, response }: HarEntry): boolean {
  const { status, content, headers } = response
  if (status <= 0 || request.method === 'HEAD' || !allowsBody(status) || isRedirect(status)) return false
  if (content?.text) return false
  return (
    content?.size > 0 ||
    (content?.text === undefined && content?.size !== 0 && fieldOf(headers, 'content-length') !== '0')
  )
}

export function recordedResponse(entry: HarEntry, options: ReplayOptions): Responder<{}> {
  const { headers, content } = entry.response
  if (entry.response.status <= 0) return withNetworkError()
  if (isBodyMissing(entry) && options.missingBodies === 'fail') {
    return () => {
      throw new Error(
        `the body of ${options.label} was not saved. Record it again with its content embedded, or pass missingBodies: 'empty' to fromHar()`,
      )
    }
  }
  // The browser answered from its cache, and the app saw a 200.
  const status = entry.response.status === 304 && content?.text ? 200 : entry.response.status
  const isBinary = content?.encoding === 'base64'
  let response = withStatus(status)
  if (content?.text && allowsBody(status))
    response = response.body(
      isBinary ? decodeBase64(content.text, 'response body') : encodeText(content.text),
    )

  for (const { name, value } of headers ?? []) {
    if (STALE_HEADER.test(name)) continue
    // Firefox and Playwright join repeated headers with line breaks.
    for (const line of String(value).split(/\r?\n/))
      response = response.header(name, replayed(name.toLowerCase(), line, entry, options))
  }
  const mediaType =
    fieldOf(headers, 'content-type') ?? (content?.mimeType?.includes('/') ? content.mimeType : undefined)
  // Text in a HAR file is already decoded, and goes out as UTF-8.
  return mediaType
    ? response.mediaType(
        isBinary ? mediaType : mediaType.replace(/charset=(?!"?utf-8)[^;]*/i, 'charset=utf-8'),
      )
    : response
}

function replayed(name: string, recorded: string, entry: HarEntry, { ignoreOrigin }: ReplayOptions): string {
  const { origin } = new URL(entry.request.url)
  const isOwnLocation = name === 'location' && ignoreOrigin && recorded.startsWith(`${origin}/`)
  const value = isOwnLocation ? recorded.slice(origin.length) : recorded
  // A cookie that was alive when it was recorded must not expire along with the recording.
  const lasting =
    name === 'set-cookie'
      ? value.replace(/;\s*expires=([^;]*)/i, (whole, date: string) =>
          Date.parse(date) > Date.parse(entry.startedDateTime) ? '' : whole,
        )
      : value
  return toHeaderText(lasting)
}

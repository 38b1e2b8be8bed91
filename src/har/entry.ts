import { isRecord } from '../platform/type-tag.ts'
import type { HarField, ToolEntry } from './format.ts'
import { fieldOf, queryOf } from './format.ts'
import { asSent } from './mitmproxy.ts'

/** `fetch` sends these in upper case, however they are written. */
const USUAL_METHOD = /^(get|head|post|put|delete|options|connect)$/i

/** Not the empty text, which tools write for what was no request. */
const NO_URL = '#'

/** An entry in the shape that HAR 1.2 gives it, whatever its tool left out or wrote in another way. */
export function normalEntry(given: unknown, creator: string): ToolEntry {
  const entry = Object(given)
  const request = Object(entry.request)
  const response = Object(entry.response)
  // Safari leaves the method empty for what came from its cache.
  const method = request.method === '' ? 'GET' : (textOrNothing(request.method) ?? '')
  const url = textOrNothing(request.url)?.trim() ?? NO_URL
  const status = Number(/^\d{3}(?= )/.exec(response.status)?.[0] ?? response.status ?? 0)
  return withoutQuirks(creator, {
    ...entry,
    request: {
      ...request,
      method: USUAL_METHOD.test(method) ? method.toUpperCase() : method,
      url: fullUrl(url, fieldsOf(request.queryString), creator),
      headers: fieldsOf(request.headers),
      postData: request.postData ? withText(Object(request.postData)) : undefined,
    },
    response: {
      ...response,
      status,
      headers: fieldsOf(response.headers),
      content: withText(Object(response.content)),
    },
  })
}

/** Changes the entry, which is already a copy. */
function withoutQuirks(creator: string, entry: ToolEntry): ToolEntry {
  const { request, response } = entry
  if (creator.startsWith('WebKit')) response.headers = response.headers.flatMap(splitCookies)
  // Polly.js writes this type for a response that had none.
  if (creator.startsWith('Polly') && response.content.mimeType === 'text/plain')
    response.content.mimeType = ''
  if (creator.startsWith('mitmproxy')) {
    // A request's size is counted before its Content-Encoding is undone.
    if (request.postData && !fieldOf(request.headers, 'content-encoding'))
      request.postData = asSent(request.postData, request.bodySize, request.headers)
    response.content = asSent(response.content, response.content.size, response.headers)
  }
  return entry
}

/** Comes after the filter, so that an entry which cannot be used can be left out. */
export function requireUsable({ request, response }: ToolEntry): void {
  if (!/^https?:/i.test(request.url) || !URL.canParse(request.url))
    throw new Error('it has no absolute request.url')
  if (request.method === '') throw new Error('it has no request.method')
  if (Number.isNaN(response.status)) throw new Error('it has no numeric response.status')
}

/** Whether it is an HTTP exchange that a server would judge. */
export function isReplayable({ request, response, _resourceType }: ToolEntry): boolean {
  // Where the request's headers were not saved, only the answer tells.
  const isAboutAccess =
    request.headers.length > 0
      ? fieldOf(request.headers, 'access-control-request-method') !== undefined
      : fieldOf(response.headers, 'access-control-allow-methods') !== undefined
  const isPreflight = request.method === 'OPTIONS' && (_resourceType === 'preflight' || isAboutAccess)
  // Chrome records its own upgrade of a URL to https as a redirect.
  const isInternal = fieldOf(response.headers, 'non-authoritative-reason') !== undefined
  const isSocket =
    response.status === 101 ||
    _resourceType === 'websocket' ||
    /websocket/i.test(fieldOf(request.headers, 'upgrade') ?? '')
  const isOtherProtocol = /^(?!https?:)[a-z][\w+.-]*:(?!\d+(\/|$))|^$/i.test(request.url)
  return request.method !== 'CONNECT' && !isOtherProtocol && !isPreflight && !isInternal && !isSocket
}

/** The media type of a response, as its header or else the tool gives it. */
export function responseType({ response }: ToolEntry): string | undefined {
  const { mimeType } = response.content
  return fieldOf(response.headers, 'content-type') || (String(mimeType).includes('/') ? mimeType : undefined)
}

function fieldsOf(given: unknown): HarField[] {
  const byName = isRecord(given) ? Object.entries(given).map(([name, value]) => ({ name, value })) : []
  return (Array.isArray(given) ? given : byName)
    .filter((field) => typeof field?.name === 'string')
    .flatMap((field) =>
      [field.value ?? '']
        .flat()
        .map((value) => ({ ...field, name: field.name.trim(), value: String(value) })),
    )
}

function withText(content: Record<string, unknown>): object {
  const text = content['text'] ?? undefined
  return {
    ...content,
    text: textOrNothing(text) ?? JSON.stringify(text),
    mimeType: textOrNothing(content['mimeType']),
    encoding: textOrNothing(content['encoding']),
  }
}

function textOrNothing(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined
}

/** Insomnia keeps the parameters of its query editor out of the URL. */
function fullUrl(url: string, query: HarField[], creator: string): string {
  if (url.includes('#') || (url.includes('?') && !creator.startsWith('Insomnia'))) return url
  const inUrl = queryOf(url)
  const added = query
    .filter(
      ({ name, value }) =>
        name !== '' && !inUrl.some((field) => field.name === name && field.value === value),
    )
    .map(({ name, value }) => [name, value].map((text) => encodeURIComponent(text.toWellFormed())).join('='))
  return added.length === 0 ? url : url + (url.includes('?') ? '&' : '?') + added.join('&')
}

/** Safari joins cookies with commas, which their dates have too. */
function splitCookies({ name, value }: HarField): HarField[] {
  const values = name.toLowerCase() === 'set-cookie' ? value.split(/, (?=[^;,=\s]+=)/) : [value]
  return values.map((each) => ({ name, value: each }))
}

import { documentText } from '../formats/document-text.ts'
import { messageOf } from '../platform/errors.ts'
import { isRecord } from '../platform/type-tag.ts'
import { printable } from '../report/printable.ts'
import type { HarEntry } from './format.ts'
import { fieldOf } from './format.ts'

export function readEntries(har: unknown): unknown[] {
  let parsed: unknown
  try {
    const text = documentText(har)
    if (text?.startsWith('PK'))
      throw new Error('a zip archive. Have Playwright record to a path that ends in .har')
    if (text !== undefined && /^[^{\n]*\.har$/i.test(text))
      throw new Error('a path. Read the file, and pass its content')
    parsed = text === undefined ? har : JSON.parse(text)
  } catch (error) {
    const cause =
      error instanceof SyntaxError
        ? `invalid JSON (${error.message.replace(/, (\.\.\.)?".*/s, '')})`
        : messageOf(error)
    throw new TypeError(`fromHar() needs a HAR file, but got ${printable(cause)}.`, { cause: error })
  }
  const entries = (parsed as { log?: { entries?: unknown } } | null | undefined)?.log?.entries
  if (!Array.isArray(entries))
    throw new TypeError('fromHar() needs a HAR file, but found no list at log.entries.')
  return entries
}

export function checkEntry(entry: unknown): asserts entry is HarEntry {
  const { request, response } = Object(entry) as Partial<HarEntry>
  if (typeof request?.url !== 'string' || !URL.canParse(request.url))
    throw new Error('it has no absolute request.url')
  if (typeof request.method !== 'string') throw new Error('it has no request.method')
  if (!isRecord(response) || typeof response.status !== 'number')
    throw new Error('it has no numeric response.status')
  for (const [side, { headers = [] }] of Object.entries({ request, response })) {
    if (!Array.isArray(headers) || !headers.every((header) => typeof header?.name === 'string'))
      throw new Error(`its ${side}.headers is not a list of names and values`)
  }
}

/** Whether it is an HTTP exchange that a server would judge. */
export function isReplayable({ request, response, _resourceType }: HarEntry): boolean {
  const isPreflight =
    request.method === 'OPTIONS' &&
    (_resourceType === 'preflight' || fieldOf(request.headers, 'access-control-request-method') !== undefined)
  // Chrome records its own upgrade of a URL to https as a redirect.
  const isInternal = fieldOf(response.headers, 'non-authoritative-reason') !== undefined
  return (
    /^https?:/i.test(request.url) &&
    !isPreflight &&
    !isInternal &&
    response.status !== 101 &&
    _resourceType !== 'websocket'
  )
}

/** Whether the browser loaded it as part of the page, as opposed to the app's code asking for it. */
export function isPageResource({ request, _resourceType }: HarEntry): boolean {
  if (request.method !== 'GET') return false
  if (_resourceType) return !/^(fetch|xhr|eventsource|ping|beacon)$/.test(_resourceType)
  const destination = fieldOf(request.headers, 'sec-fetch-dest')
  // Browsers send that header to secure origins only.
  return destination
    ? destination !== 'empty'
    : /^(text\/html,application\/xhtml|text\/css,\*|image\/\w+,image)/.test(
        fieldOf(request.headers, 'accept') ?? '',
      )
}

/** In milliseconds since the epoch, with the fraction that `Date` would drop. */
export function startOf({ startedDateTime }: HarEntry): number {
  const start = Date.parse(startedDateTime)
  if (Number.isNaN(start)) throw new Error('its startedDateTime is not a date')
  return start + Number(`0.${/\.\d{3}(\d+)/.exec(startedDateTime)?.[1] ?? 0}`)
}

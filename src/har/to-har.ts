import { requireOptions } from '../platform/arguments.ts'
import { toBinaryText } from '../platform/bytes.ts'
import { headerOf, withoutHeaders } from '../responses/reply.ts'
import type { HeaderList } from '../responses/reply.ts'
import { coreOf } from '../server/assemble.ts'
import type { MockServer } from '../server/mock-server.ts'
import type { Outcome, RecordedRequest } from '../traffic/recorded-request.ts'
import { wasTaken } from '../traffic/recorded-request.ts'
import type { Har, HarEntry } from './format.ts'
import { queryOf } from './format.ts'
import { maskCredentials } from './redact.ts'

/** The version of what this package adds to HAR: `_isMasked`, and `encoding` in a request. */
const FORMAT_VERSION = '1'

/** The options of `toHar()`. */
export interface ToHarOptions {
  /** `false` keeps credentials as they were sent. By default each becomes `***`, which `fromHar()` takes for any value. */
  mask?: boolean
}

/**
 * The journal as a HAR 1.2 file, ready for `JSON.stringify`.
 * @example await writeFile('checkout.har', JSON.stringify(toHar(server), null, 2))
 */
export function toHar(server: MockServer, options: ToHarOptions = {}): Har {
  requireOptions('toHar()', options, ['mask'])
  const { entries, total } = coreOf(server).state.journal
  if (entries.length < total) {
    throw new Error(
      `toHar() cannot write all ${total} requests: the journal holds only the latest ${entries.length}. Raise limits.journalRequests or limits.journalBytes.`,
    )
  }
  const written = [...asSent(entries)].map(([request, outcome]) => harEntry(request, outcome))
  if (options.mask !== false) maskCredentials(written)
  return {
    log: { version: '1.2', creator: { name: 'expectwire', version: FORMAT_VERSION }, entries: written },
  }
}

/** The journal has a batch's operations one by one, while a replay will get the batch whole. */
function asSent(entries: readonly RecordedRequest[]): Map<RecordedRequest, Outcome> {
  const outcomes = new Map<RecordedRequest, Outcome>()
  for (const entry of entries) {
    if (entry.webSocket === 'message') continue
    const request = entry.batch ?? entry
    if (!outcomes.has(request) || !wasTaken(entry.outcome)) outcomes.set(request, entry.outcome)
  }
  return outcomes
}

function harEntry(entry: RecordedRequest, outcome: Outcome): HarEntry {
  const { method, url, response, startedAt, endedAt = startedAt } = entry
  const fields = (headers: HeaderList) => headers.map(([name, value]) => ({ name, value }))
  const sent = readable(entry)
  const requestHeaders = sent
    ? withoutHeaders([...entry.headers], 'content-encoding', 'content-length')
    : [...entry.headers]
  const requestType = entry.headers.get('content-type') ?? ''
  const responseHeaders = fields((response?.headers ?? []) as HeaderList)
  const responseType = headerOf((response?.headers ?? []) as HeaderList, 'content-type') ?? ''
  const received = response?.bytes()
  const time = Math.floor((endedAt - startedAt) * 1000) / 1000
  return {
    startedDateTime: preciseDate(startedAt),
    time,
    request: {
      method,
      url: url.href,
      httpVersion: 'HTTP/1.1',
      headers: fields(requestHeaders),
      queryString: queryOf(url.href),
      cookies: [],
      ...(sent?.length && { postData: contentOf(sent, requestType) }),
      headersSize: -1,
      // A body that never arrived whole is still not an empty one.
      bodySize: sent?.length ?? 1,
    },
    response: {
      status: response?.status ?? 0,
      statusText: response?.statusText ?? '',
      httpVersion: 'HTTP/1.1',
      // Masking may change the body's length.
      headers: responseHeaders.filter(({ name }) => name !== 'content-length'),
      cookies: [],
      content: received
        ? { size: received.length, ...contentOf(received, responseType) }
        : {
            size: -1,
            mimeType: responseType,
            ...(response && { comment: 'The body had not ended, or was too large to keep.' }),
          },
      redirectURL: responseHeaders.find(({ name }) => name === 'location')?.value ?? '',
      headersSize: -1,
      bodySize: received?.length ?? -1,
    },
    cache: {},
    timings: { send: 0, wait: time, receive: 0 },
    comment: outcome,
    ...(entry.webSocket && { _resourceType: 'websocket' }),
  }
}

function readable(entry: RecordedRequest): Uint8Array | undefined {
  try {
    return entry.bytes()
  } catch {
    return undefined
  }
}

function contentOf(
  bytes: Uint8Array,
  mimeType: string,
): { mimeType: string; text: string; encoding?: string } {
  const text = /charset=(?!"?utf-?8)/i.test(mimeType) ? undefined : utf8Text(bytes)
  // fromHar() trusts a file's content only in base64, since browsers garble it as text.
  if (text !== undefined && !/^multipart\//i.test(mimeType)) return { mimeType, text }
  return { mimeType, text: btoa(toBinaryText(bytes)), encoding: 'base64' }
}

function utf8Text(bytes: Uint8Array): string | undefined {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes)
    return /[\0\uFFFD]/.test(text) ? undefined : text
  } catch {
    return undefined
  }
}

/** With microseconds, or mocked calls made one after the other would seem to overlap. */
function preciseDate(time: number): string {
  const microseconds = String(Math.floor((time % 1) * 1000)).padStart(3, '0')
  return new Date(Math.floor(time)).toISOString().replace('Z', `${microseconds}Z`)
}

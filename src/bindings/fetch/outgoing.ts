import type { Bytes } from '../../platform/bytes.ts'
import { isStream } from '../../platform/type-tag.ts'
import { encodeBody } from '../../request/body-init.ts'
import { isAsyncIterable, streamOfIterable } from '../../responses/iterable-stream.ts'
import type { Hop } from './redirect.ts'

/**
 * The arguments of a `fetch` call, read as the Fetch standard reads them. They are no `Request`, because
 * making one is slow, and so is putting a body in a stream and taking it out.
 */
export interface Outgoing extends Hop<string | Bytes | Promise<Bytes> | ReadableStream<Uint8Array> | null> {
  readonly signal: AbortSignal | null | undefined
  readonly credentials: RequestCredentials
}

const USUAL_METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'])
const CHECKED_OPTIONS = [
  'redirect',
  'credentials',
  'mode',
  'cache',
  'referrer',
  'referrerPolicy',
  'priority',
  'duplex',
  'window',
]

export function readFetchArguments(
  url: URL,
  source: Request | undefined,
  init: RequestInit | undefined,
): Outgoing {
  const head = readHead(url, init?.method ?? source?.method ?? 'GET', init?.headers ?? source?.headers)
  if (init) checkOptions(url, init)
  const given: unknown = init?.body ?? undefined
  let body: Outgoing['body'] = null
  let isOneShot = false
  if (given !== undefined) {
    if (head.method === 'GET' || head.method === 'HEAD')
      throw new TypeError('Request with GET/HEAD method cannot have body.')
    isOneShot = isStream(given) || isAsyncIterable(given)
    body = isOneShot ? streamOf(given, init!) : finiteBody(given, head.headers)
  } else if (source && source.body !== null && head.method !== 'GET' && head.method !== 'HEAD') {
    if (source.bodyUsed) throw new TypeError('Cannot fetch a Request whose body has already been used.')
    // Firefox has no Request.body.
    body = source.body ?? source.arrayBuffer().then((buffer) => new Uint8Array(buffer))
  }
  return {
    url,
    head,
    body,
    isOneShot,
    signal: init?.signal === undefined ? source?.signal : init.signal,
    redirect: init?.redirect ?? source?.redirect ?? 'follow',
    credentials: init?.credentials ?? source?.credentials ?? 'same-origin',
  }
}

/** `Request` has work to do only on an unusual method, credentials in the URL, or the headers that a page may not set. */
function readHead(url: URL, method: string, headers: HeadersInit | undefined): Outgoing['head'] {
  const hasCredentials = url.username !== '' || url.password !== ''
  const isFiltered = headers !== undefined && typeof location === 'object'
  if (!USUAL_METHODS.has(method) || hasCredentials || isFiltered)
    return new Request(url.href, { method, headers })
  return { method, headers: new Headers(headers) }
}

/** Refuses what `fetch` would. Request does the checking, but only of the options that most calls lack, as it is slow. */
function checkOptions(url: URL, init: RequestInit): void {
  if (typeof init !== 'object')
    throw new TypeError(`The options of fetch must be an object, not a ${typeof init}.`)
  const { signal } = init
  if (signal !== undefined && signal !== null && typeof signal.addEventListener !== 'function')
    throw new TypeError('RequestInit: Expected signal to be an instance of AbortSignal.')
  const present = CHECKED_OPTIONS.filter((name) => Reflect.get(init, name) !== undefined)
  if (present.length === 0) return
  const options = Object.fromEntries(present.map((name) => [name, Reflect.get(init, name)]))
  void new Request(url.href, { ...options, method: init.method })
}

function finiteBody(given: unknown, headers: Headers): Outgoing['body'] {
  // As in the real fetch, a plain object goes out as "[object Object]".
  const { content, mediaType } = encodeBody(given) ?? encodeBody(String(given))!
  if (mediaType && !headers.has('content-type')) headers.set('content-type', mediaType)
  return content
}

function streamOf(given: unknown, init: RequestInit): ReadableStream<Uint8Array> {
  if (!('duplex' in init))
    throw new TypeError("RequestInit: duplex option is required when sending a body. Add duplex: 'half'.")
  if (init.keepalive) throw new TypeError('keepalive cannot be used with a streamed body.')
  if (!isStream(given)) return streamOfIterable(given as AsyncIterable<unknown>)
  if (given.locked) throw new TypeError('Cannot fetch with a body stream that is already locked.')
  return given
}

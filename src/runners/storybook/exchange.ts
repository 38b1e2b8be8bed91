import { decodeText } from '../../formats/charset.ts'
import { asSocketUrl } from '../../formats/url/socket-url.ts'
import { toBytes } from '../../platform/bytes.ts'
import { maskBody, maskHeader } from '../../report/mask.ts'
import { printable } from '../../report/printable.ts'
import { Secrets } from '../../report/secrets.ts'
import { headerOf } from '../../responses/reply.ts'
import type { RecordedRequest, RecordedResponse } from '../../traffic/recorded-request.ts'
import type { Exchange, Message } from './snapshot.ts'

const BODY_WIDTH = 20_000
const LINE_WIDTH = 2000

/** A journal's entry as the panel shows it. */
export function exchangeOf(entry: RecordedRequest): Exchange {
  // A response may repeat a credential under another name.
  const secrets = new Secrets(entry)

  function messageOf(
    line: string,
    headers: Array<readonly [string, string]>,
    read: () => Uint8Array | undefined,
  ): Message {
    const masked = headers.map(([name, value]) => [name, secrets.hide(maskHeader(name, value))] as const)
    const mediaType = headerOf(headers as Array<[string, string]>, 'content-type')
    return {
      line: printable(line, LINE_WIDTH),
      headers: masked,
      body: secrets.hide(bodyText(read, mediaType)),
    }
  }

  const { method, url, headers, response, webSocket } = entry
  const isMessage = webSocket === 'message'
  const line = isMessage ? asSocketUrl(url.href) : `${method} ${url.href}`
  const replies = (entry.response as RecordedResponse | undefined)?.messages
  return {
    request: messageOf(line, isMessage ? [] : [...headers], () => entry.bytes()),
    replies: replies?.map((reply) => secrets.hide(bodyText(() => toBytes(reply), undefined))),
    response:
      !response || isMessage
        ? undefined
        : messageOf(`${response.status} ${response.statusText}`, [...response.headers], () =>
            response.bytes(),
          ),
  }
}

function bodyText(read: () => Uint8Array | undefined, mediaType: string | undefined): string {
  try {
    const bytes = read()
    if (!bytes) return '(a stream that has not ended, or that was not kept)'
    // Masking looks a little past the cut.
    const text = decodeText(bytes.subarray(0, BODY_WIDTH * 8), mediaType, false)
    const isBinary = !mediaType?.startsWith('multipart/') && /[\0\uFFFD]/.test(text.slice(0, 1000))
    return isBinary ? `(${bytes.length} bytes that are not text)` : maskBody(text, BODY_WIDTH)
  } catch {
    return '(a body that cannot be read)'
  }
}

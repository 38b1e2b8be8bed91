import { toBytes } from '../../platform/bytes.ts'
import { isPromise } from '../../platform/maybe-async.ts'
import { isStream } from '../../platform/type-tag.ts'
import { isConnectionFault } from '../../responses/reply.ts'
import type { NativeFetch } from '../fetch/fetch-through.ts'
import type { Outgoing } from '../fetch/outgoing.ts'

/** The headers that Node's `fetch` will not send, with the code of its error. */
const REFUSED_HEADERS = new Map([
  ['expect', 'UND_ERR_NOT_SUPPORTED'],
  ['keep-alive', 'UND_ERR_INVALID_ARG'],
  ['transfer-encoding', 'UND_ERR_INVALID_ARG'],
  ['upgrade', 'UND_ERR_INVALID_ARG'],
])

/** How Node's own `fetch` fails. Retry logic knows its network errors by their message, and by the code of their cause. */
export const NODE_FETCH: NativeFetch = {
  checkHeaders({ head, body }: Outgoing) {
    if (process.versions.bun) return
    for (const [name, value] of head.headers) {
      const code = REFUSED_HEADERS.get(name)
      if (code) throw fetchFailed(`invalid ${name} header`, { code })
      const isSized = name === 'content-length' && body !== null && !isStream(body) && !isPromise(body)
      if (isSized && Number(value) !== toBytes(body).length) {
        const message = 'Request body length does not match content-length header'
        throw fetchFailed(message, { code: 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH' })
      }
    }
  },

  wordError(error) {
    if (isConnectionFault(error))
      return fetchFailed('other side closed', { name: 'SocketError', code: 'UND_ERR_SOCKET' })
    const { message, cause } = Object(error) as Partial<Error>
    return message === 'Failed to fetch' && cause ? new TypeError('fetch failed', { cause }) : error
  },
}

export function unparsableUrl(input: string): TypeError {
  const cause = Object.assign(new TypeError('Invalid URL'), { code: 'ERR_INVALID_URL', input })
  return new TypeError(`Failed to parse URL from ${input}`, { cause })
}

function fetchFailed(message: string, details: object): TypeError {
  return new TypeError('fetch failed', { cause: Object.assign(new Error(message), details) })
}

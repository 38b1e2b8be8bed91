import type { ParamsOf } from '../formats/url/params-type.ts'
import { asSocketUrl } from '../formats/url/socket-url.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { SocketPart } from '../request/request.ts'
import { BufferedRequest, SOCKET_NAMES } from '../request/request.ts'
import { refuseExtra } from './extra-arguments.ts'
import { allOf } from './logic.ts'
import type { Check, RequestMatcher } from './matcher.ts'
import { matcher } from './matcher.ts'
import type { ExpectedUrl } from './url.ts'
import { urlCheck } from './url.ts'
import { isUnknown, NO_DIFFERENCES, phrase } from './values/difference.ts'

/**
 * Matches the handshake of a WebSocket to a URL, as in {@link requestTo}. `ws:` and `wss:` equal `http:` and `https:`.
 * @example server.expect(webSocket('wss://shop.test/stock')).andRespond(withMessages([{ hello: 1 }]))
 */
export function webSocket<const Url extends ExpectedUrl>(url: Url): RequestMatcher<ParamsOf<Url>> {
  refuseExtra('webSocket()', arguments, 1)
  return allOf(partCheck('handshake'), socketUrlCheck('webSocket()', url)) as RequestMatcher<ParamsOf<Url>>
}

/**
 * Matches a message that the app sends on a WebSocket to a URL, or on any. Its content is the request's body.
 * No other matcher sees messages by itself.
 * @example server.expect(message('/stock')).andExpect(jsonPath('$.watch').value('A-1'))
 */
export function message<const Url extends ExpectedUrl = never>(
  url?: Url,
): RequestMatcher<[Url] extends [never] ? {} : ParamsOf<Url>> {
  refuseExtra('message()', arguments, 1)
  // A URL that is undefined by mistake must not match every socket.
  if (arguments.length === 0) return matcher(partCheck('message'))
  return allOf(partCheck('message'), socketUrlCheck('message()', url!)) as RequestMatcher<never>
}

/** It takes the place of a method, so that reports rank and name it as one. */
function partCheck(part: SocketPart): Check {
  return {
    description: SOCKET_NAMES[part],
    method: SOCKET_NAMES[part],
    isForSockets: true,
    seesMessages: part === 'message',
    differences({ webSocket: received, method }) {
      if (received === part) return NO_DIFFERENCES
      const words = received ? `a ${SOCKET_NAMES[received]}` : `a plain ${method}`
      return [{ subject: 'method', expected: phrase(`a ${SOCKET_NAMES[part]}`), received: phrase(words) }]
    },
  }
}

/** A pattern equates the schemes when it is parsed. A RegExp or a function is given the URL in each. */
function socketUrlCheck(where: string, url: ExpectedUrl): Check {
  const check = urlCheck(where, url)
  if (check.target?.pattern) return check
  return {
    ...check,
    differences(request, scope) {
      const { method, headers, url: httpUrl, params } = request
      const asWritten = new BufferedRequest({ method, headers, url: new URL(asSocketUrl(httpUrl.href)) })
      asWritten.params = params
      return andThen(check.differences(asWritten, scope), (found) => {
        request.params = asWritten.params
        if (found.length === 0 || isUnknown(found)) return found
        return andThen(check.differences(request, scope), (second) => (second.length === 0 ? second : found))
      })
    },
  }
}

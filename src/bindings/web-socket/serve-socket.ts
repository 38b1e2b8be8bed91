import { asHttpUrl } from '../../formats/url/socket-url.ts'
import type { MaybePromise } from '../../platform/maybe-async.ts'
import type { RequestHead } from '../../request/request.ts'
import { headerOf } from '../../responses/reply.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import type { ServerEnd } from '../../traffic/socket.ts'
import { BROKEN, PROTOCOL_HEADER } from '../../traffic/socket.ts'
import type { Opening, OpeningEnd } from './socket-route.ts'

export type ServeHandshake = (rest: Pick<IncomingRequest, 'body' | 'signal'>) => MaybePromise<Answer>

/** A handshake as far as `new WebSocket()` shows it. `origin` is the page's. */
export function handshakeOf({ url, protocols }: Opening, origin?: string): RequestHead {
  const headers = new Headers({ connection: 'Upgrade', upgrade: 'websocket', 'sec-websocket-version': '13' })
  if (origin) headers.set('origin', origin)
  if (protocols.length > 0) headers.set(PROTOCOL_HEADER, protocols.join(', '))
  const target = new URL(asHttpUrl(url))
  Object.assign(target, { username: '', password: '' })
  return { method: 'GET', webSocket: 'handshake', url: target, headers }
}

/** Has a stand-in's handshake judged, and acts on the answer. */
export function serveSocket(serve: ServeHandshake, app: OpeningEnd): ServerEnd {
  const abort = new AbortController()
  let server: ServerEnd | undefined
  void Promise.resolve(serve({ body: null, signal: abort.signal })).then((answer) => {
    if (answer.type === 'passthrough') return app.pass()
    if (answer.type === 'error') return app.close({ ...BROKEN, isCutOff: answer.isCancelled })
    if (!answer.accept) return app.close(BROKEN)
    app.open(headerOf(answer.reply.headers, PROTOCOL_HEADER) ?? '')
    server = answer.accept(app)
  })
  return {
    receive: (message) => server?.receive(message),
    closed(how) {
      if (server) server.closed(how)
      else abort.abort()
    },
  }
}

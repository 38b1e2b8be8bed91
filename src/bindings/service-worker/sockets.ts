import { asHttpUrl } from '../../formats/url/socket-url.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import { cookieJarOf } from '../page/cookie-jar.ts'
import type { Connect, PageOpening } from '../web-socket/page-route.ts'
import { connectPageSocket } from '../web-socket/page-sockets.ts'
import type { AskServer, SocketCall, SocketWord } from '../web-socket/remote-socket.ts'
import { RemoteSockets } from '../web-socket/remote-sockets.ts'
import { remoteSocketsSource } from '../web-socket/route-sockets.ts'
import type { Port } from './remote-route.ts'
import type { Tenancy } from './tenancy.ts'

interface PortMessage {
  readonly type?: 'socket'
  readonly id?: number
  readonly word?: SocketWord<PageOpening>
  readonly calls?: SocketCall[] | undefined
}

/** A service worker sees no WebSocket, so the bound page takes them to its server itself. */
export function connectThrough(tenancy: Tenancy): Connect {
  return (opening, app) => {
    const core = tenancy.ownerOf('GET', asHttpUrl(opening.url))
    const judge = core && {
      core,
      judgesAll: core.settings.isAirtight,
      serve: (handshake: IncomingRequest) => serve(handshake, core, tenancy),
    }
    return connectPageSocket(judge, opening, app)
  }
}

/** An open socket counts as in flight, so that what the app does when a test's end cuts it off is traced to that test. */
async function serve(handshake: IncomingRequest, core: Core, { inFlight }: Tenancy): Promise<Answer> {
  const { url } = handshake
  if (!core.isClosed) inFlight.set(handshake, { key: `GET ${url.href}` })
  const headers = cookieJarOf(core).withCookies(handshake.headers, url, 'include')
  const answer = await core.serve({ ...handshake, headers })
  void Promise.resolve('entry' in answer && answer.entry.closed).then(
    () => core.isClosed || inFlight.delete(handshake),
  )
  return answer
}

/** Serves the sockets of the workers or the opaque frame at the other end of `port`. */
export function serveSocketsOn(port: Port, connect: Connect): void {
  const sockets = new RemoteSockets(connect)
  port.addEventListener('message', (event) => {
    const { word } = (event as MessageEvent<PortMessage>).data
    void (word && sockets.hear(word))?.then((calls) =>
      port.postMessage({ type: 'socket', id: word!.id, calls } satisfies PortMessage),
    )
  })
}

/** The source of a function that takes the port to the page. They share it with requests, to keep their order. */
export function portSocketsSource(): string {
  return `(port) => ${remoteSocketsSource()}((${String(askOver)})(port))`
}

function askOver(port: Port): AskServer<PageOpening> {
  const waiting = new Map<number | undefined, (calls?: SocketCall[]) => void>()
  let isPageThere = true
  port.addEventListener('message', (event) => {
    const { type, id, calls } = (event as MessageEvent<PortMessage>).data
    if (calls) waiting.get(id)?.(calls)
    if (type !== undefined || id !== undefined) return
    isPageThere = false
    for (const resolve of waiting.values()) resolve()
  })
  return async (word) => {
    if (!isPageThere) return undefined
    port.postMessage({ type: 'socket', word } satisfies PortMessage)
    if (!word.opening && Object.keys(word).length > 1) return undefined
    return new Promise<SocketCall[] | undefined>((resolve) => waiting.set(word.id, resolve)).finally(() =>
      waiting.delete(word.id),
    )
  }
}

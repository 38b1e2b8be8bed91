import type { Frame, Page, WebSocket as BrowserSocket } from '@playwright/test'
import { toHeaderText } from '../../platform/bytes.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import { aboutPageRequest } from '../process/own-servers.ts'
import type { Connect, PageOpening } from '../web-socket/page-route.ts'
import { connectPageSocket } from '../web-socket/page-sockets.ts'
import type { AskServer, SocketCall, SocketWord } from '../web-socket/remote-socket.ts'
import { RemoteSockets } from '../web-socket/remote-sockets.ts'
import { remoteSocketsSource } from '../web-socket/route-sockets.ts'
import { handshakeOf } from '../web-socket/serve-socket.ts'
import type { Holder } from './holder.ts'

/** What a page says of its WebSockets. */
export type SocketMessage = { readonly socket: SocketWord<PageOpening> } | { readonly toolsSocket: string }

const GOING_AWAY = { code: 1001, reason: '' }
const UNSEEN_CAUSE =
  'a worker opened it, or code that took the WebSocket class before the server was bound, so it reached the real server. Put its URL in passthrough if that is meant'

/**
 * A script that reports the page's sockets to the exposed function `name`. `routeWebSocket()` will not do: it cannot
 * choose a subprotocol, fail a handshake or be undone, and its messages lose their order among requests.
 */
export function socketScript(name: string): string {
  return `(${String(watchSockets)})(${remoteSocketsSource()}, ${JSON.stringify(name)})`
}

/** Sent to the page as text. */
function watchSockets(
  route: (ask: AskServer<PageOpening>, onToolsSocket: (url: string) => void) => void,
  name: string,
): void {
  const globals = globalThis as Record<string, any>
  if (globals[`${name}Sockets`]) return
  Object.defineProperty(globalThis, `${name}Sockets`, { value: true })
  async function tell(message: SocketMessage): Promise<SocketCall[] | undefined> {
    try {
      // A request that was made before must be announced before.
      globals[`${name}Watch`]?.flush()
      return await globals[name](message)
    } catch {
      return undefined
    }
  }
  route(
    (socket) => tell({ socket }),
    (toolsSocket) => void tell({ toolsSocket }),
  )
}

/** The WebSockets of a context's pages. */
export class ContextSockets {
  readonly #holderOf: (page: Page) => Holder | undefined
  readonly #byFrame = new Map<Frame, RemoteSockets<PageOpening>>()
  /** The URLs of sockets that the page's script has seen, and that the browser may so have opened with our leave. */
  readonly #seen = new Set<string>()

  constructor(holderOf: (page: Page) => Holder | undefined) {
    this.#holderOf = holderOf
  }

  hear(frame: Frame, message: SocketMessage): Promise<SocketCall[]> | undefined {
    if ('toolsSocket' in message) return void this.#seen.add(message.toolsSocket)
    const sockets = this.#byFrame.get(frame) ?? new RemoteSockets(this.#connectFrom(frame.page()))
    this.#byFrame.set(frame, sockets)
    return sockets.hear(message.socket)
  }

  endThoseOf(isGone: (frame: Frame) => boolean): void {
    for (const [frame, sockets] of this.#byFrame) {
      if (!isGone(frame)) continue
      this.#byFrame.delete(frame)
      sockets.endAll(GOING_AWAY)
    }
  }

  /** Fails the test for a socket that should have been judged, and that no script of ours could stop. */
  async checkReal(page: Page, socket: BrowserSocket, flush: () => Promise<unknown>): Promise<void> {
    const core = this.#holderOf(page)?.core
    const url = socket.url()
    if (!core || core.isClosed || this.#seen.has(url)) return
    const head = handshakeOf({ url, protocols: [] })
    if (core.letsPass({ ...head, ...aboutPageRequest(core, head), isResource: !core.settings.isAirtight }))
      return
    await flush()
    if (!this.#seen.has(url) && !core.isClosed) core.fail(head, UNSEEN_CAUSE)
  }

  #connectFrom(page: Page): Connect {
    return (opening, app) => {
      const holder = this.#holderOf(page)
      const judge = holder && {
        core: holder.core,
        judgesAll: holder.core.settings.isAirtight,
        serve: (handshake: IncomingRequest) => this.#serve(handshake, holder, opening.url),
      }
      const server = connectPageSocket(judge, opening, app)
      if (!server) this.#seen.add(opening.url)
      return server
    }
  }

  async #serve(
    handshake: IncomingRequest,
    { core, cookies, afterUnload }: Holder,
    url: string,
  ): Promise<Answer> {
    if (afterUnload) return { type: 'error', error: undefined, isCancelled: true }
    const turn = core.reserveTurn(core.settings.limits.waitMs)
    const cookie = await cookies.headerFor(handshake.url).catch(() => '')
    if (cookie) handshake.headers.set('cookie', toHeaderText(cookie))
    const answer = await turn.serve({ ...handshake, ...aboutPageRequest(core, handshake) })
    if (answer.type === 'passthrough') this.#seen.add(url)
    return answer
  }
}

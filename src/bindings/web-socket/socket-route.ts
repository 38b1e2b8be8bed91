import type { AppEnd, ServerEnd } from '../../traffic/socket.ts'

/** What the app gave to `new WebSocket()`. */
export interface Opening {
  readonly url: string
  readonly protocols: readonly string[]
}

/** The app's end of a WebSocket whose handshake has no verdict yet. */
export interface OpeningEnd extends AppEnd {
  open(protocol: string): void
  /** It is to go to the real server after all. */
  pass(): void
}

/** The way from a realm's WebSockets to the server. */
export interface SocketRoute {
  /** Undefined leaves the socket to the platform. */
  connect(opening: Opening, app: OpeningEnd): ServerEnd | undefined
  /** Runs `task` once the promise callbacks that are due have run, whatever clock the test has. */
  later(task: () => void): void
  /** Runs `tell`, which tells the app that its socket was cut off, so that a reconnect can be known for one. */
  leaveBehind(url: string, tell: () => void): void
}

import type { Report } from '../../report/report.ts'

/** The preview sends a `Snapshot` as JSON text, because the channel would revive some strings as other values. */
export const SNAPSHOT_EVENT = 'expectwire/snapshot'
/** The panel asks for the current snapshot. It may add the number of a request whose exchange it wants from now on. */
export const REFRESH_EVENT = 'expectwire/refresh'

/** What the panel shows of a story's server. */
export interface Snapshot {
  readonly storyId: string
  /** It has a `play` function, and so is verified. */
  readonly isVerified: boolean
  /** The latest requests, and the failures among them. */
  readonly report: Report
  readonly failureCount: number
  /** Those of the requests that have been opened, by number. */
  readonly exchanges: Readonly<Record<number, Exchange>>
}

/** A request and its response, masked. */
export interface Exchange {
  readonly request: Message
  readonly response: Message | undefined
  /** For a WebSocket: the latest messages that the server has sent in answer. */
  readonly replies?: readonly string[] | undefined
}

export interface Message {
  /** The request line or the status line. */
  readonly line: string
  readonly headers: ReadonlyArray<readonly [name: string, value: string]>
  /** Empty for no body. One that is not text is described. */
  readonly body: string
}

import type { Socket } from 'node:net'
import { symbolNamed } from '../patch.ts'

export interface DispatchOptions {
  readonly origin?: string | URL
  readonly method: string
  readonly headers?: unknown
  readonly body?: unknown
  readonly servername?: string
}

/** One of undici's pools or clients. */
export interface Dispatcher {
  dispatch: Dispatch
  close(): Promise<void>
  destroy(error?: Error): Promise<void>
}

export type Dispatch = (options: DispatchOptions, handler: object) => unknown

export type Connector = (options: object, callback: (error: Error | null, socket?: Socket) => void) => unknown

/** Only a client has a connector. A pool leaves connecting to its clients. */
export function connectorKeyOf(dispatcher: Dispatcher): symbol | undefined {
  return symbolNamed(dispatcher, 'connector')
}

import type { Socket } from 'node:net'
import { memberNamed, symbolNamed } from '../patch.ts'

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

interface Inside {
  /** A balanced pool has none, and leaves its requests to pools that have. */
  readonly url: URL | undefined
  /** Only a client has a connector. A pool leaves connecting to its clients. */
  readonly connectorKey: symbol | undefined
}

/** Asked for every request that passes, and so remembered. */
const insides = new WeakMap<Dispatcher, Inside>()

export function insideOf(dispatcher: Dispatcher): Inside {
  const known = insides.get(dispatcher)
  if (known) return known
  const inside = {
    url: memberNamed<URL>(dispatcher, 'url'),
    connectorKey: symbolNamed(dispatcher, 'connector'),
  }
  insides.set(dispatcher, inside)
  return inside
}

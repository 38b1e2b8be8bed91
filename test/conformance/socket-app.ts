import type { CaseContext } from './case.ts'

/** Opens a socket under `base`. `next()` gives its events in turn: text, bytes as a list, or a word for the rest. */
export function connector(base: string, Socket = WebSocket) {
  return (path: string, protocols?: string[]) => {
    const socket = new Socket(base.replace(/^http/, 'ws') + path, protocols)
    const heard: unknown[] = []
    const waiting: Array<(event: unknown) => void> = []
    const hear = (event: unknown) => (waiting.length > 0 ? waiting.shift()!(event) : heard.push(event))
    const next = () => (heard.length > 0 ? heard.shift() : new Promise((resolve) => waiting.push(resolve)))
    socket.binaryType = 'arraybuffer'
    socket.onopen = () => hear('open')
    socket.onerror = () => {}
    socket.onmessage = ({ data }) => hear(typeof data === 'string' ? data : [...new Uint8Array(data)])
    socket.onclose = ({ code, reason }) =>
      hear(`close ${code} ${code === 1008 || code === 1001 ? '' : reason}`.trim())
    async function take(count: number) {
      const events = []
      while (events.length < count) events.push(await next())
      return events
    }
    return Object.assign(socket, { next, take })
  }
}

export interface SocketApp {
  connect: ReturnType<typeof connector>
  /** Under `base`. */
  send: (path: string, init?: RequestInit) => Promise<Response>
  /** Lasts from one run to the next. */
  kept: Record<string, any>
}

/** Runs `app` where the client lives, as text. */
export function inApp<Result>({ client }: CaseContext, app: (tools: SocketApp) => Promise<Result>) {
  const source = `return (${app})({
    connect: (${connector})(base, globalThis.socketClassOfApp),
    send: (path, init) => fetch(base + path, init),
    kept: (globalThis.keptBySocketApp ??= {}),
  })`
  // oxlint-disable-next-line typescript/no-implied-eval
  return client(new Function('fetch', 'base', source) as () => Promise<Result>)
}

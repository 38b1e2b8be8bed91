import type { Bytes } from '../../platform/bytes.ts'
import type { Closing, Message } from '../../traffic/socket.ts'
import type { Opening, SocketRoute } from './socket-route.ts'

/** A WebSocket's properties and methods, and `set(name, value)` for those that can be assigned. */
export type Members = Record<string, any>

/**
 * Has `socket` behave as the standard says, with `route` in place of a connection. Undefined if the route does not
 * take it. MSW's and Playwright's own mocks can neither choose a subprotocol nor be left out for one socket.
 * Sent to pages and workers as text.
 */
export function standIn(
  realm: typeof globalThis,
  route: SocketRoute,
  socket: EventTarget,
  opening: Opening,
  connectForReal: () => WebSocket,
): Members | undefined {
  const [CONNECTING, OPEN, CLOSING, CLOSED] = [0, 1, 2, 3]
  const { url } = opening
  const { origin } = new realm.URL(url)
  let tasks: Array<() => void> = []
  let done = 0
  let real: WebSocket | undefined
  const fire = (type: string, event: Event = new realm.Event(type)) => socket.dispatchEvent(event)

  // One at a time, as a browser gives each event a task of its own.
  function enqueue(task: () => void): void {
    if (tasks.push(task) === 1) route.later(runNext)
  }
  function runNext(): void {
    tasks[done]!()
    if (++done < tasks.length) return route.later(runNext)
    tasks = []
    done = 0
  }

  function finish({ code, reason }: Closing, wasClean = code !== 1006): void {
    if (members.readyState === CLOSED) return
    const hasFailed = !wasClean && !hasOpened
    members.readyState = CLOSED
    if (hasFailed) fire('error')
    const details = { code, reason, wasClean }
    // Node 22 does not show the class.
    fire(
      'close',
      realm.CloseEvent
        ? new realm.CloseEvent('close', details)
        : Object.assign(new realm.Event('close'), details),
    )
  }

  function toData(message: Message): unknown {
    if (typeof message === 'string') return message
    return members.binaryType === 'blob' ? new realm.Blob([message]) : new realm.Uint8Array(message).buffer
  }

  function toMessage(data: any): Message | Promise<Bytes> {
    if (typeof data === 'string') return data.toWellFormed()
    if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice()
    const tag = data?.[Symbol.toStringTag]
    if (tag === 'ArrayBuffer') return new Uint8Array(data).slice()
    if (tag !== 'Blob' && tag !== 'File') return String(data)
    return data.arrayBuffer().then((buffer: ArrayBuffer) => new Uint8Array(buffer))
  }

  function passOn(): void {
    if (members.readyState !== CONNECTING) return
    try {
      real = connectForReal()
    } catch {
      return finish({ code: 1006, reason: '' })
    }
    real.binaryType = members.binaryType
    for (const name of ['readyState', 'protocol', 'extensions', 'bufferedAmount'] as const)
      Object.defineProperty(members, name, { get: () => real![name] })
    for (const type of ['open', 'message', 'error', 'close'])
      real.addEventListener(type, (event) => fire(type, new (event.constructor as typeof Event)(type, event)))
  }

  let hasOpened = false
  const members: Members = {
    url,
    readyState: CONNECTING,
    protocol: '',
    extensions: '',
    bufferedAmount: 0,
    binaryType: 'blob',
    onopen: null,
    onmessage: null,
    onerror: null,
    onclose: null,
    set(name: string, value: unknown) {
      if (name === 'binaryType') {
        if (value === 'blob' || value === 'arraybuffer') members.binaryType = value
        if (real) real.binaryType = members.binaryType
        return
      }
      members[name] = typeof value === 'function' ? value : null
      socket[members[name] ? 'addEventListener' : 'removeEventListener'](name.slice(2), callHandler)
    },
    send(data: never) {
      if (real) return real.send(data)
      if (members.readyState === CONNECTING)
        throw new realm.DOMException('The WebSocket is still in the CONNECTING state.', 'InvalidStateError')
      if (members.readyState === OPEN) server!.receive(toMessage(data))
    },
    close(code?: number, reason?: string) {
      if (real) return real.close(code, reason)
      if (code !== undefined && code !== 1000 && !(code >= 3000 && code <= 4999))
        throw new realm.DOMException(
          'The close code must be 1000, or from 3000 to 4999.',
          'InvalidAccessError',
        )
      if (reason && new realm.Blob([reason]).size > 123)
        throw new realm.DOMException('The close reason must not be longer than 123 bytes.', 'SyntaxError')
      if (members.readyState >= CLOSING) return
      const sent = { code: code ?? (reason ? 1000 : 1005), reason: reason ?? '' }
      const closing = hasOpened ? sent : { code: 1006, reason: '' }
      members.readyState = CLOSING
      server!.closed(closing)
      enqueue(() => finish(closing))
    },
  }
  const callHandler = (event: Event) => members[`on${event.type}`].call(socket, event)

  const server = route.connect(opening, {
    open: (protocol) =>
      enqueue(() => {
        if (members.readyState !== CONNECTING) return
        hasOpened = true
        Object.assign(members, { protocol, readyState: OPEN })
        fire('open')
      }),
    pass: () => enqueue(passOn),
    send: (message) =>
      enqueue(() => {
        if (members.readyState === OPEN)
          fire('message', new realm.MessageEvent('message', { data: toData(message), origin }))
      }),
    drained: () => new Promise<void>(enqueue),
    close(closing) {
      if (!closing.isCutOff) return enqueue(() => finish(closing))
      if (members.readyState >= CLOSING) return
      // What has not reached the app by now would do so in the next test.
      members.readyState = CLOSING
      route.leaveBehind(url, () => finish(hasOpened ? closing : { code: 1006, reason: '' }))
    },
  })
  return server && members
}

import type { Bytes } from '../../platform/bytes.ts'
import type { Closing, Message, ServerEnd } from '../../traffic/socket.ts'
import type { OpeningEnd } from './socket-route.ts'

/** What a socket in another realm or process tells the server's. With nothing but its `id`, it asks for what is next. */
export interface SocketWord<Opening = unknown> {
  readonly id: number
  readonly opening?: Opening
  readonly message?: Message
  /** A Blob's number. It comes alone to hold the Blob's place, and again with its `bytes`: null if it cannot be read. */
  readonly blob?: number
  readonly bytes?: Bytes | null
  readonly closing?: Closing
}

/** A call of the app's end. */
export type SocketCall = ['open', string] | ['send', Message] | ['close', Closing] | ['pass']

/** Resolves to the calls that have gathered, if the word asks for them. Undefined when nobody is there. */
export type AskServer<Opening> = (word: SocketWord<Opening>) => Promise<SocketCall[] | undefined>

/** The server's end of a socket whose server is elsewhere. `unanswered` is what happens if nobody is there. Sent to pages and workers as text. */
export function remoteSocket<Opening>(
  ask: AskServer<Opening>,
  opening: Opening,
  app: OpeningEnd,
  unanswered: 'pass' | 'close',
): ServerEnd {
  const id = Math.random()
  const broken = { code: 1006, reason: '' }
  let blobs = 0
  let isClosed = false
  function closed(closing: Closing): void {
    if (!isClosed) void ask({ id, closing })
    isClosed = true
  }

  // Each batch is asked for only when the app has the last, so an endless feed goes at the app's pace.
  async function listen(): Promise<void> {
    let calls = await ask({ id, opening })
    if (!calls && unanswered === 'pass') return app.pass()
    while (calls) {
      for (const [name, given] of calls) app[name](given as never)
      await app.drained()
      if (isClosed || calls.some(([name]) => name === 'close' || name === 'pass')) return closed(broken)
      calls = await ask({ id })
    }
    if (!isClosed) app.close({ code: 1001, reason: '', isCutOff: true })
  }
  void listen()

  return {
    closed,
    receive(message) {
      if (typeof message === 'string' || !('then' in message)) return void ask({ id, message })
      const blob = ++blobs
      void ask({ id, blob })
      void message.catch(() => null).then((bytes) => ask({ id, blob, bytes }))
    },
  }
}

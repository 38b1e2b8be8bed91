import { refuse, requireToken } from '../platform/arguments.ts'
import { encodeText } from '../platform/bytes.ts'
import type { TimedResponse, Wait } from '../responses/timed-response.ts'
import { NO_WAITS, Waiting } from '../responses/timed-response.ts'
import type { MessageItems } from './items.ts'
import { areTexts, iteratorsOf, readList } from './items.ts'
import type { Script } from './play.ts'
import { ScriptedReply } from './scripted-reply.ts'

/** What `withMessages()` returns. It is immutable and reusable: each method returns a new one. */
export interface MessagesResponse extends TimedResponse {
  /** Chooses among the subprotocols that the app offers. By default the first is chosen. */
  protocol(name: string): this
  /** Closes the connection after the last message, by default with 1000. The code 1006 breaks it. */
  thenClose(code?: number, reason?: string): this
}

const LONGEST_REASON_BYTES = 123

/**
 * Accepts a WebSocket's handshake, or replies to a message. Each item is sent as the iterable gives it: a string as
 * text, bytes as binary, and all else as JSON. To answer more than one call from a generator, pass the generator function.
 * @example withMessages([{ left: 2 }, 'bye']).thenClose(4000, 'Sold out')
 */
export function withMessages(messages: MessageItems | (() => MessageItems) = []): MessagesResponse {
  const read = readList(messages)
  return new MessagesBuilder({ open: iteratorsOf(read), texts: areTexts(read) ? read : undefined }, NO_WAITS)
}

class MessagesBuilder extends Waiting implements MessagesResponse {
  readonly #reply: ScriptedReply

  constructor(script: Script, waits: readonly Wait[]) {
    super(waits)
    this.#reply = new ScriptedReply(script)
  }

  protocol(name: string): this {
    requireToken('protocol()', name)
    return this.#with({ protocol: name })
  }

  thenClose(code = 1000, reason = ''): this {
    if (!isCloseCode(code)) refuse('thenClose()', 'a code from 1000 to 1014 but 1004, or 3000 to 4999', code)
    if (typeof reason !== 'string' || encodeText(reason).length > LONGEST_REASON_BYTES)
      refuse('thenClose()', `a reason of at most ${LONGEST_REASON_BYTES} bytes`, reason)
    if (reason !== '' && (code === 1005 || code === 1006))
      refuse(`thenClose(${code})`, 'no reason, since that code is never sent', reason)
    return this.#with({ closing: { code, reason } })
  }

  protected withWaits(waits: readonly Wait[]): this {
    return new MessagesBuilder(this.#reply.script, waits) as this
  }

  protected createNow(): ScriptedReply {
    return this.#reply
  }

  #with(changes: Partial<Script>): this {
    return new MessagesBuilder({ ...this.#reply.script, ...changes }, this.waits) as this
  }
}

function isCloseCode(code: number): boolean {
  if (!Number.isInteger(code) || code === 1004) return false
  return (code >= 1000 && code <= 1014) || (code >= 3000 && code <= 4999)
}

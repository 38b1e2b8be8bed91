import { ResponseRecord } from '../traffic/recorded-request.ts'
import type { Message } from '../traffic/socket.ts'

/** A feed may push for ever. */
const KEPT_MESSAGES = 100

/** What the server sent in answer to a handshake or a message, as the journal keeps it. */
export class MessageRecord extends ResponseRecord {
  override content = ''
  messages: Message[] = []
  #size = 0

  override get size(): number {
    return this.#size
  }

  /** Keeps the latest, within `mostBytes`. */
  add(message: Message, mostBytes: number): void {
    // An array that is pushed to reserves room for 17, and most replies have one.
    if (this.messages.length === 0) this.messages = [message]
    else this.messages.push(message)
    this.#size += message.length
    while (this.messages.length > KEPT_MESSAGES || this.#size > mostBytes)
      this.#size -= this.messages.shift()!.length
  }
}

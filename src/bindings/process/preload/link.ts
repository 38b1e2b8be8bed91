import type { Buffer } from 'node:buffer'
import type { Socket } from 'node:net'
import { startRealTimer } from '../../../platform/real-timer.ts'
import { afterPendingInput } from '../pending-input.ts'
import type { Tag } from '../tag.ts'
import { RELAY_HOST } from '../tag.ts'
import { awaitToken } from '../wire/handshake.ts'
import type { Transport } from '../wire/peer.ts'

export const GREETING_WAIT_MS = 10_000

export interface LinkListener {
  receive(chunk: Buffer): void
  /** A request has waited `GREETING_WAIT_MS` for the relay's first word. */
  onSilence(): void
  onClose(): void
}

/** The connection to a test's relay. It keeps the process alive only while a request waits on it. */
export class Link implements Transport {
  readonly #socket: Socket
  readonly #listener: LinkListener
  /** What waits for the relay's greeting. */
  #held: Buffer[] | undefined = []
  #stopWaiting: (() => void) | undefined

  constructor({ port, greeting, secret }: Tag, listener: LinkListener) {
    const socket = process.getBuiltinModule('node:net').connect({ host: RELAY_HOST, port, noDelay: true })
    this.#socket = socket
    this.#listener = listener
    awaitToken(socket, greeting, {
      onToken: () => this.#open(secret),
      receive: (chunk) => listener.receive(chunk),
    })
    socket.unref().once('close', () => listener.onClose())
  }

  write(frame: Buffer): void {
    if (this.#held) this.#held.push(frame)
    else this.#socket.write(frame)
  }

  onWaiting(isWaiting: boolean): void {
    this.#stopWaiting?.()
    if (!isWaiting) return void this.#socket.unref()
    this.#socket.ref()
    if (this.#held) this.#stopWaiting = startRealTimer(GREETING_WAIT_MS, () => void this.#checkSilence())
  }

  close(): void {
    this.#socket.destroy()
  }

  #open(secret: string): void {
    const held = this.#held!
    this.#held = undefined
    this.#stopWaiting?.()
    this.#socket.cork()
    for (const content of [secret, ...held]) this.#socket.write(content)
    this.#socket.uncork()
  }

  async #checkSilence(): Promise<void> {
    // It may be this process that was busy, with the greeting waiting to be read.
    await afterPendingInput()
    if (this.#held) this.#listener.onSilence()
  }
}

import { Buffer } from 'node:buffer'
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
  readonly #unsent: Buffer[] = []
  #isGreeted = false
  #isDeferring = false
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
    this.#unsent.push(frame)
    if (!this.#isDeferring) this.#flush()
  }

  onWaiting(isWaiting: boolean): void {
    this.#stopWaiting?.()
    if (!isWaiting) return void this.#socket.unref()
    this.#socket.ref()
    if (!this.#isGreeted)
      this.#stopWaiting = startRealTimer(GREETING_WAIT_MS, () => void this.#checkSilence())
  }

  /** What `send` writes waits for the next frame, or for the event loop to turn, which spares the relay a wake-up. */
  defer(send: () => void): void {
    this.#isDeferring = true
    send()
    this.#isDeferring = false
    setImmediate(() => this.#flush())
  }

  close(): void {
    this.#socket.destroy()
  }

  #open(secret: string): void {
    this.#isGreeted = true
    this.#stopWaiting?.()
    this.#unsent.unshift(Buffer.from(secret))
    this.#flush()
  }

  #flush(): void {
    if (!this.#isGreeted || this.#unsent.length === 0) return
    const frames = this.#unsent.splice(0)
    this.#socket.write(frames.length === 1 ? frames[0]! : Buffer.concat(frames))
  }

  async #checkSilence(): Promise<void> {
    // It may be this process that was busy, with the greeting waiting to be read.
    await afterPendingInput()
    if (!this.#isGreeted) this.#listener.onSilence()
  }
}

import type { Bytes } from '../../platform/bytes.ts'
import { ignore } from '../../platform/maybe-async.ts'
import type { Closing, Message, ServerEnd } from '../../traffic/socket.ts'
import type { SocketCall, SocketWord } from './remote-socket.ts'
import type { OpeningEnd } from './socket-route.ts'

/** Gathers what is meant for an app elsewhere, until the app asks for it. */
class Mailbox implements OpeningEnd {
  server: ServerEnd | undefined
  #calls: SocketCall[] = []
  #wake = ignore
  #drained = Promise.withResolvers<void>()

  open(protocol: string): void {
    this.#add(['open', protocol])
  }

  pass(): void {
    this.#add(['pass'])
  }

  send(message: Message): void {
    this.#add(['send', message])
  }

  close(closing: Closing): void {
    this.#add(['close', closing])
  }

  drained(): Promise<void> {
    return this.#drained.promise
  }

  async take(): Promise<SocketCall[]> {
    this.#drained.resolve()
    this.#drained = Promise.withResolvers()
    if (this.#calls.length === 0) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve
      })
    }
    return this.#calls.splice(0)
  }

  end(closing: Closing): void {
    this.server?.closed(closing)
    this.#wake()
    this.#drained.resolve()
  }

  #add(call: SocketCall): void {
    this.#calls.push(call)
    this.#wake()
  }
}

/** The sockets of another realm or process, as the server's side has them. */
export class RemoteSockets<Opening> {
  readonly #connect: (opening: Opening, app: OpeningEnd) => ServerEnd | undefined
  readonly #open = new Map<number, Mailbox>()
  readonly #blobs = new Map<string, PromiseWithResolvers<Bytes>>()

  constructor(connect: (opening: Opening, app: OpeningEnd) => ServerEnd | undefined) {
    this.#connect = connect
  }

  hear({
    id,
    opening,
    message,
    blob,
    bytes,
    closing,
  }: SocketWord<Opening>): Promise<SocketCall[]> | undefined {
    if (opening !== undefined) return this.#start(id, opening)
    const mailbox = this.#open.get(id)
    if (bytes !== undefined) this.#settleBlob(`${id} ${blob}`, bytes)
    else if (blob !== undefined) mailbox?.server?.receive(this.#awaitBlob(`${id} ${blob}`))
    else if (message !== undefined) mailbox?.server?.receive(message)
    else if (closing) this.#end(id, closing)
    else return mailbox?.take()
    return undefined
  }

  /** The page or the process has gone. */
  endAll(closing: Closing): void {
    for (const id of this.#open.keys()) this.#end(id, closing)
    for (const key of this.#blobs.keys()) this.#settleBlob(key, null)
  }

  #start(id: number, opening: Opening): Promise<SocketCall[]> {
    const mailbox = new Mailbox()
    this.#open.set(id, mailbox)
    mailbox.server = this.#connect(opening, mailbox)
    if (!mailbox.server) mailbox.pass()
    return mailbox.take()
  }

  #end(id: number, closing: Closing): void {
    this.#open.get(id)?.end(closing)
    this.#open.delete(id)
  }

  #awaitBlob(key: string): Promise<Bytes> {
    const reading = Promise.withResolvers<Bytes>()
    this.#blobs.set(key, reading)
    reading.promise.catch(ignore)
    return reading.promise
  }

  #settleBlob(key: string, bytes: Bytes | null): void {
    const reading = this.#blobs.get(key)
    this.#blobs.delete(key)
    if (bytes) reading?.resolve(bytes)
    else reading?.reject(new Error('The Blob could not be read.'))
  }
}

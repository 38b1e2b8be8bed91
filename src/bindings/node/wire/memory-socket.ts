import { isIP, Socket } from 'node:net'
import { Duplex } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'
import { nextTick } from '../real-tick.ts'

type Done = (error?: Error | null) => void

export interface Address {
  readonly host: string
  readonly port: number
  readonly isSecure: boolean
}

/** After the ticks and promises that are due, and before any timer, so that no timeout races a request. */
function soon(callback: () => void): void {
  nextTick(() => void Promise.resolve().then(() => nextTick(callback)))
}

/** The client's end of a connection that exists only in memory. It emits what a real socket would. */
export class MemorySocket extends Socket {
  /** Gets what the client writes, and calls `done` when it can take more. */
  receive: (bytes: Buffer, done: Done) => void = ignore
  /** Runs when the client has ended its side. */
  onEnd = ignore
  /** The real connection, once the request has been sent on. */
  real: Socket | undefined
  readonly #address: Address
  #onRead = ignore
  #bytesRead = 0
  #bytesWritten = 0

  constructor(address: Address, alpnProtocol = 'http/1.1') {
    super()
    this.#address = address
    Object.assign(this, { connecting: true }, address.isSecure && tlsMembers(this, address, alpnProtocol))
  }

  static {
    const getters: Record<string, (socket: MemorySocket) => unknown> = {
      pending: (socket) => socket.connecting,
      bytesRead: (socket) => socket.#bytesRead,
      bytesWritten: (socket) => socket.#bytesWritten,
      remoteAddress: (socket) => socket.real?.remoteAddress ?? socket.#ip,
      remoteFamily: (socket) => `IPv${isIP(socket.remoteAddress!)}`,
      remotePort: (socket) => socket.real?.remotePort ?? socket.#address.port,
      localAddress: (socket) => socket.real?.localAddress ?? '127.0.0.1',
      localPort: (socket) => socket.real?.localPort ?? 0,
    }
    for (const [name, read] of Object.entries(getters)) {
      Object.defineProperty(this.prototype, name, {
        configurable: true,
        get(this: MemorySocket) {
          return read(this)
        },
      })
    }
  }

  get #ip(): string {
    return isIP(this.#address.host) ? this.#address.host : '127.0.0.1'
  }

  /** Connects once the client has had time to listen for that. */
  open(onOpen?: () => void): this {
    soon(() => {
      if (this.destroyed) return
      const { host, isSecure } = this.#address
      if (!isIP(host)) this.emit('lookup', null, this.#ip, 4, host)
      Object.assign(this, { connecting: false, secureConnecting: false })
      this.emit('connect')
      this.emit('ready')
      if (isSecure) this.emit('secureConnect')
      onOpen?.()
    })
    return this
  }

  /** Gives the client bytes. Returns false if it is behind in reading them. */
  send(bytes: Uint8Array): boolean {
    if (this.destroyed) return true
    this.#bytesRead += bytes.length
    this.#restartTimeout()
    return this.push(bytes)
  }

  whenRead(listener: () => void): void {
    if (this.destroyed) listener()
    else this.#onRead = listener
  }

  /** The server's end as a stream, for a protocol other than HTTP/1. */
  serverEnd(): Duplex {
    let onRead: Done = ignore
    const end = new Duplex({
      allowHalfOpen: false,
      read() {
        const done = onRead
        onRead = ignore
        done()
      },
      // Deferred, because neither end's parser may be entered from its own write.
      write: (bytes: Buffer, _encoding, done) =>
        setImmediate(() => (this.send(bytes) ? done() : this.whenRead(done))),
      final: (done) => {
        this.push(null)
        done()
      },
      destroy: (error, done) => {
        if (error) this.destroy(error)
        else this.push(null)
        done()
      },
    })
    this.receive = (bytes, done) => {
      if (end.push(bytes)) done()
      else onRead = done
    }
    this.onEnd = () => end.push(null)
    this.once('close', () => (this.writableFinished ? end.end() : end.destroy()))
    return end
  }

  override _read(): void {
    const listener = this.#onRead
    this.#onRead = ignore
    listener()
  }

  override _write(chunk: string | Buffer, encoding: BufferEncoding, done: Done): void {
    this._writev([{ chunk, encoding }], done)
  }

  override _writev(writes: Array<{ chunk: string | Buffer; encoding: BufferEncoding }>, done: Done): void {
    if (this.connecting) {
      this.once(this.#address.isSecure ? 'secureConnect' : 'connect', () => this._writev(writes, done))
      return
    }
    // A copy, since the client may reuse its buffer.
    const bytes = Buffer.concat(
      writes.map(({ chunk, encoding }) => (typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk)),
    )
    this.#bytesWritten += bytes.length
    this.#restartTimeout()
    this.receive(bytes, done)
  }

  override _final(done: Done): void {
    this.onEnd()
    done()
  }

  override _destroy(error: Error | null, done: Done): void {
    super._destroy(error, done)
    this._read()
  }

  override ref(): this {
    return this
  }

  override unref(): this {
    return this
  }

  override address(): ReturnType<Socket['address']> {
    return { address: this.localAddress!, family: 'IPv4', port: this.localPort! }
  }

  override resetAndDestroy(): this {
    return this.destroy()
  }

  #restartTimeout(): void {
    if (this.timeout) this.setTimeout(this.timeout)
  }
}

function tlsMembers(socket: MemorySocket, { host }: Address, alpnProtocol: string): object {
  const mocked = { getPeerCertificate: {}, getCipher: {}, getProtocol: 'TLSv1.3', isSessionReused: false }
  const methods = [
    ...Object.keys(mocked),
    'getSession',
    'getPeerX509Certificate',
    'disableRenegotiation',
  ].map((name) => [
    name,
    (...args: unknown[]) => Object(socket.real)[name]?.(...args) ?? mocked[name as keyof typeof mocked],
  ])
  const servername = isIP(host) ? false : host
  const state = { encrypted: true, authorized: true, authorizationError: null, secureConnecting: true }
  return { ...state, alpnProtocol, servername, ...Object.fromEntries(methods) }
}

import { Buffer } from 'node:buffer'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { Duplex } from 'node:stream'
import { ignore } from '../../../platform/maybe-async.ts'

/** Node's parser refuses a method that it does not know, such as LIST. So it gets the request again, as a POST. */
export class UnknownMethods {
  readonly #http: Server
  readonly #retried = new WeakSet<Socket>()
  readonly #methods = new WeakMap<object, string>()

  constructor(http: Server) {
    this.#http = http
  }

  /** Whether the connection is now taken care of. Its first parser goes on refusing all that it gets. */
  retry(socket: Socket, packet: Buffer | undefined): boolean {
    if (this.#retried.has(socket)) return true
    const method = /^([\w!#$%&'*+.^`|~-]+) [!-~]+ HTTP\/1\.[01]\r\n/.exec(
      packet?.toString('latin1') ?? '',
    )?.[1]
    if (!method || process.getBuiltinModule('node:http').METHODS.includes(method)) return false
    const { localAddress, localPort } = socket
    const standIn = new Duplex({
      read: ignore,
      write: (chunk: Buffer, _encoding, done) => void socket.write(chunk, done),
      final: (done) => void socket.end(done),
    })
    standIn
      .once('close', () => socket.destroy())
      .push(Buffer.concat([Buffer.from('POST'), packet!.subarray(method.length)]))
    socket.on('data', (chunk) => standIn.push(chunk)).once('close', () => standIn.destroy())
    this.#retried.add(socket)
    this.#methods.set(standIn, method)
    this.#http.emit('connection', Object.assign(standIn, { localAddress, localPort }))
    return true
  }

  /** Gives a request that was retried its own method back. */
  restore(request: IncomingMessage, response: ServerResponse): void {
    const method = this.#methods.get(request.socket)
    if (!method) return
    this.#methods.delete(request.socket)
    request.method = method
    response.shouldKeepAlive = false
  }
}

import { Buffer } from 'node:buffer'
import type { Socket } from 'node:net'
import { ignore } from '../../../platform/maybe-async.ts'
import { TOKEN_LENGTH } from '../tag.ts'

interface Listener {
  onToken(): void
  /** Gets all that follows the token. If it throws, the connection is dropped. */
  receive(chunk: Buffer): void
}

/** Drops the connection unless the first thing that the other end says is `token`. */
export function awaitToken(socket: Socket, token: string, listener: Listener): void {
  let heard: Buffer | undefined = Buffer.alloc(0)
  const onData = (chunk: Buffer) => {
    if (!heard) return listener.receive(chunk)
    const start = Buffer.concat([heard, chunk])
    heard = start
    if (start.length < TOKEN_LENGTH) return
    if (!startsWith(start, token)) return void socket.destroy()
    heard = undefined
    listener.onToken()
    listener.receive(start.subarray(TOKEN_LENGTH))
  }
  socket.on('error', ignore).on('data', (chunk: Buffer) => {
    try {
      onData(chunk)
    } catch {
      socket.destroy()
    }
  })
}

/** In constant time. */
function startsWith(bytes: Buffer, token: string): boolean {
  let difference = 0
  for (let index = 0; index < TOKEN_LENGTH; index++) difference |= bytes[index]! ^ token.charCodeAt(index)
  return difference === 0
}

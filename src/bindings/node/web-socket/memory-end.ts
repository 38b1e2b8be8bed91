import { Duplex } from 'node:stream'
import type { MemorySocket } from '../wire/memory-socket.ts'
import { leaveBehind } from './left-behind.ts'

/** The server's end of a WebSocket's connection in memory, and the way to cut it off. */
export function memoryEnd(client: MemorySocket): { socket: Duplex; cutOff(close: () => void): void } {
  let stage: 'open' | 'cut off' | 'closing' = 'open'
  let waiting: (() => void) | undefined
  /** In a turn of the event loop of its own, so that an app which awaits one message after another misses none. */
  function give(bytes: Buffer, done: () => void): void {
    setImmediate(() => {
      if (stage === 'cut off') waiting = () => give(bytes, done)
      else if (client.send(bytes)) done()
      else client.whenRead(done)
    })
  }
  const socket = new Duplex({
    read() {},
    write: (bytes: Buffer, _encoding, done) => give(bytes, done),
    final(done) {
      client.push(null)
      done()
    },
    destroy(_error, done) {
      client.push(null)
      done(null)
    },
  })
  // Past the stream's buffer, so that a message is judged before a request that the app makes in the same tick.
  client.receive = (bytes, done) => {
    socket.emit('data', bytes)
    done()
  }
  client.onEnd = () => socket.push(null)
  client.once('close', () => socket.destroy())
  return {
    socket,
    // Messages that are still on their way reach the app as left behind too.
    cutOff(close) {
      stage = 'cut off'
      leaveBehind(() => {
        stage = 'closing'
        waiting?.()
        close()
      })
    },
  }
}

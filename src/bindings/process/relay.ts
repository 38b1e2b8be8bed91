import { once } from 'node:events'
import type { AddressInfo, Socket } from 'node:net'
import type { Core } from '../../traffic/binding.ts'
import { afterPendingInput } from './pending-input.ts'
import type { RelayOptions } from './relayed-process.ts'
import { RelayedProcess } from './relayed-process.ts'
import { formatTag, RELAY_HOST, TOKEN_LENGTH } from './tag.ts'
import { awaitToken } from './wire/handshake.ts'

export interface Relay {
  /** What a process with the preload needs to send its requests here. */
  readonly tag: string
  /** Whether any process has used the tag. */
  readonly wasReached: boolean
  close(): void
}

/** Listens on loopback for the processes that make requests on one test's behalf. */
export async function startRelay(core: Core, options: RelayOptions = {}): Promise<Relay> {
  const { createServer } = process.getBuiltinModule('node:net')
  const [greeting, secret] = [randomToken(), randomToken()]
  /** Each resolves once the connection has shown the secret, or has closed. */
  const connections = new Map<Socket, Promise<RelayedProcess | undefined>>()
  let wasReached = false

  const admit = (socket: Socket) =>
    new Promise<RelayedProcess | undefined>((resolve) => {
      const relayed = new RelayedProcess(core, socket, options)
      awaitToken(socket, secret, {
        onToken() {
          wasReached = true
          resolve(relayed)
        },
        receive: (chunk) => relayed.receive(chunk),
      })
      socket.unref().write(greeting)
      socket.once('close', () => {
        connections.delete(socket)
        relayed.end()
        resolve(undefined)
      })
    })

  const listener = createServer({ noDelay: true }, (socket) => connections.set(socket, admit(socket)))
  await once(listener.listen({ port: 0, host: RELAY_HOST, exclusive: true }).unref(), 'listening')
  const stopFlushing = core.beforeVerify(async () => {
    await afterPendingInput()
    await Promise.all([...connections.values()].map(async (admitted) => (await admitted)?.flush()))
  })
  const stopTelling = core.onReset(() => {
    for (const admitted of connections.values()) void admitted.then((relayed) => relayed?.tellOfReset())
  })
  return {
    tag: formatTag({ port: (listener.address() as AddressInfo).port, greeting, secret }),
    get wasReached() {
      return wasReached
    },
    close() {
      stopFlushing()
      stopTelling()
      listener.close()
      for (const socket of connections.keys()) socket.destroy()
    },
  }
}

export function randomToken(): string {
  return process
    .getBuiltinModule('node:crypto')
    .randomBytes(TOKEN_LENGTH / 2)
    .toString('hex')
}

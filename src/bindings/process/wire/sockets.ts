import { Buffer } from 'node:buffer'
import type { Reply } from '../../../responses/reply.ts'
import { toResponse } from '../../../responses/to-response.ts'
import type { Answer } from '../../../traffic/call.ts'
import type { RecordedRequest } from '../../../traffic/recorded-request.ts'
import type { AppEnd } from '../../../traffic/socket.ts'
import { BROKEN } from '../../../traffic/socket.ts'
import type { SocketCall, SocketWord } from '../../web-socket/remote-socket.ts'
import { remoteSocket } from '../../web-socket/remote-socket.ts'
import { RemoteSockets } from '../../web-socket/remote-sockets.ts'
import type { OpeningEnd } from '../../web-socket/socket-route.ts'
import type { Peer } from './peer.ts'
import type { TestSide } from './protocol.ts'

type Acceptance = Extract<Answer, { type: 'response' }>

/** A socket's word, or the calls that answer one. */
export interface SocketPayload {
  readonly json?: string
}

/** Another process's sockets, as the test's own has them. One is opened by the number of its handshake's call. */
export class RelayedSockets {
  readonly #accepted = new Map<number, NonNullable<Acceptance['accept']>>()
  readonly #sockets = new RemoteSockets<number>((call, app) => {
    const accept = this.#accepted.get(call)
    this.#accepted.delete(call)
    return accept?.(app)
  })

  offer(call: number, accept: NonNullable<Acceptance['accept']>): void {
    this.#accepted.set(call, accept)
  }

  async hear({ json }: SocketPayload): Promise<SocketPayload> {
    const calls = await this.#sockets.hear(decode(json!) as SocketWord<number>)
    return calls ? { json: encode(calls) } : {}
  }

  end(): void {
    this.#sockets.endAll(BROKEN)
  }
}

/** The answer to a handshake that the test's process has accepted. */
export function relayedAcceptance(
  peer: Peer<TestSide>,
  call: number,
  reply: Reply,
  entry: RecordedRequest,
): Answer {
  const ask = async (word: SocketWord<number>) => {
    const { json } = await peer.ask('socket', { json: encode(word) })
    return json === undefined ? undefined : (decode(json) as SocketCall[])
  }
  const accept = (app: AppEnd) => remoteSocket(ask, call, app as OpeningEnd, 'close')
  return { type: 'response', reply, response: toResponse({ ...reply, status: 200 }), entry, accept }
}

function encode(value: unknown): string {
  return JSON.stringify(value, (_, member: unknown) =>
    ArrayBuffer.isView(member) ? { base64: Buffer.from(member as Uint8Array).toString('base64') } : member,
  )
}

function decode(json: string): unknown {
  return JSON.parse(json, (_, member: { base64?: string } | null) =>
    typeof member?.base64 === 'string' ? new Uint8Array(Buffer.from(member.base64, 'base64')) : member,
  )
}

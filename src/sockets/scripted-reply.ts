import type { MaybePromise } from '../platform/maybe-async.ts'
import type { HeaderList } from '../responses/reply.ts'
import { toResponse } from '../responses/to-response.ts'
import { failAndRefuse } from '../server/refuse.ts'
import type { Answer, Call } from '../traffic/call.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { AppEnd, SocketReply } from '../traffic/socket.ts'
import { PROTOCOL_HEADER } from '../traffic/socket.ts'
import { Connection } from './connection.ts'
import { MessageRecord } from './message-record.ts'
import type { Script } from './play.ts'

/** The reply of `withMessages()`. It answers a handshake itself, and a connection plays its script to a message. */
export class ScriptedReply implements SocketReply {
  readonly status = 101
  readonly statusText = 'Switching Protocols'
  readonly headers: HeaderList = []
  readonly body = null
  readonly script: Script

  constructor(script: Script) {
    this.script = script
  }

  answer(call: Call, state: ServerState): MaybePromise<Answer> {
    const entry = call.request
    const failWith = (cause: string) =>
      failAndRefuse(call, state, { kind: 'error', declaration: entry.declaration, cause })
    if (!entry.webSocket) return failWith('its response is withMessages(), but it is no WebSocket')
    const offered = entry.headers.get(PROTOCOL_HEADER)?.split(/\s*,\s*/) ?? []
    // A client that offers some fails the connection if the server chooses none.
    const { protocol = offered[0] } = this.script
    if (protocol !== undefined && !offered.includes(protocol))
      return failWith(
        `its response chooses the subprotocol ${protocol}, but the app offered ${offered.join(', ') || 'none'}`,
      )

    const headers: HeaderList = protocol === undefined ? [] : [[PROTOCOL_HEADER, protocol]]
    const reply = { status: this.status, statusText: this.statusText, headers, body: null }
    entry.response = new MessageRecord(reply)
    const connection = new Connection(call, state)
    // No Response can be made with this status.
    const response = Object.defineProperty(toResponse({ ...reply, status: 200 }), 'status', { value: 101 })
    return {
      type: 'response',
      reply,
      response,
      entry,
      accept: (app: AppEnd) => connection.open(app, this.script),
    }
  }
}

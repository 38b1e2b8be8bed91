import { ignore } from '../../platform/maybe-async.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import type { ServerEnd } from '../../traffic/socket.ts'
import { BROKEN } from '../../traffic/socket.ts'
import { letThrough, noteForUnmet, refusedAsReconnect } from './notes.ts'
import type { PageOpening } from './page-route.ts'
import { handshakeOf, serveSocket } from './serve-socket.ts'
import type { OpeningEnd } from './socket-route.ts'

/** The server that holds a page, and its binding's way to have a handshake judged. */
export interface PageJudge {
  readonly core: Core
  /** Whether a socket that nothing declares is judged too. */
  readonly judgesAll: boolean
  serve(handshake: IncomingRequest): Promise<Answer>
}

/** Takes a page's socket to its server. Undefined lets it through. */
export function connectPageSocket(
  judge: PageJudge | undefined,
  opening: PageOpening,
  app: OpeningEnd,
): ServerEnd | undefined {
  const head = handshakeOf(opening, opening.origin)
  if (judge?.core.letsPass(head)) return undefined
  const isDeclared = judge && !judge.core.letsPass({ ...head, isResource: true })
  if (opening.reconnect === 'sure' || (opening.reconnect && !isDeclared)) {
    if (judge) noteForUnmet(judge.core, refusedAsReconnect(opening.url))
    app.close({ ...BROKEN, isCutOff: true })
    return { receive: ignore, closed: ignore }
  }
  if (!judge || (opening.mayBeTools && !isDeclared)) return undefined
  if (isDeclared || judge.judgesAll) return serveSocket((rest) => judge.serve({ ...head, ...rest }), app)
  noteForUnmet(judge.core, letThrough(opening.url))
  return undefined
}

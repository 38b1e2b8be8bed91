import { ignore } from '../../platform/maybe-async.ts'
import type { Core } from '../../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../../traffic/call.ts'
import type { ServerEnd } from '../../traffic/socket.ts'
import { BROKEN } from '../../traffic/socket.ts'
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

const undeclared = /* @__PURE__ */ new WeakMap<Core, { url: string | undefined }>()

/** Takes a page's socket to its server. Undefined lets it through. */
export function connectPageSocket(
  judge: PageJudge | undefined,
  opening: PageOpening,
  app: OpeningEnd,
): ServerEnd | undefined {
  const head = handshakeOf(opening, opening.origin)
  if (judge?.core.letsPass(head)) return undefined
  const isDeclared = judge && !judge.core.letsPass({ ...head, isResource: true })
  if (opening.mayBeReconnect && !isDeclared) {
    app.close({ ...BROKEN, isCutOff: true })
    return { receive: ignore, closed: ignore }
  }
  if (!judge || (opening.mayBeTools && !isDeclared)) return undefined
  if (!isDeclared && !judge.judgesAll) return noteUndeclared(judge.core, opening.url)
  return serveSocket((rest) => judge.serve({ ...head, ...rest }), app)
}

/** A slip in a declaration's URL would otherwise show only as an expectation that was never requested. */
function noteUndeclared(core: Core, url: string): undefined {
  if (!undeclared.has(core)) {
    const latest: { url: string | undefined } = { url }
    undeclared.set(core, latest)
    core.onReset(() => Object.assign(latest, { url: undefined }))
    core.hintForUnmet(({ checks }) =>
      latest.url && checks.some((check) => check.isForSockets)
        ? `The page opened a WebSocket to ${latest.url}, which nothing declares, so it was let through.`
        : undefined,
    )
  }
  undeclared.get(core)!.url = url
}

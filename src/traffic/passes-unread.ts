import type { Declaration } from '../expectations/declaration.ts'
import type { Fit } from '../expectations/fit.ts'
import type { Subjects } from '../expectations/naming.ts'
import type { IncomingRequest } from './call.ts'
import type { RecordedRequest } from './recorded-request.ts'
import type { ServerState } from './server-state.ts'
import type { Verdict } from './verdict.ts'

const UNDECLARED: Verdict = { type: 'passthrough', isUndeclared: true }
const FOR_APP: Verdict = { type: 'passthrough', isUndeclared: true, isForApp: true }
const PASSTHROUGH: Verdict = { type: 'passthrough' }

/**
 * The verdict for a request whose head alone sends it to the real network. It is given before the body
 * is touched, so that a stream can go on as it is. Any doubt is left to the request's turn.
 */
export function passesUnread(
  request: RecordedRequest,
  incoming: Pick<IncomingRequest, 'isResource' | 'passesIfUndeclared'>,
  state: ServerState,
): Verdict | undefined {
  const { declarations, settings } = state
  const isRuledOut = (declaration: Declaration) => fitByHead(request, declaration) === 'mismatch'
  // MSW's bypass() marks a request so.
  if (request.headers.get('accept')?.includes('msw/passthrough')) return UNDECLARED
  if (incoming.isResource && !isDeclared(request, state)) return UNDECLARED
  if (settings.passthrough.some((declaration) => fitByHead(request, declaration) === 'match')) {
    return [...declarations.forbiddingFor(request)].every(isRuledOut) ? PASSTHROUGH : undefined
  }
  if (incoming.passesIfUndeclared && [...declarations.candidatesFor(request)].every(isRuledOut))
    return FOR_APP
  return undefined
}

function isDeclared(request: RecordedRequest, { declarations }: ServerState): boolean {
  return request.webSocket
    ? declarations.namesSocket(request)
    : declarations.names(request, subjectsOfResource(request))
}

/**
 * The browser chooses the headers of a page or an asset, so an expectation that wants others is meant for
 * the app's own call to that URL. A form's submission may change things, and is never let through on that ground.
 */
function subjectsOfResource({ method }: RecordedRequest): Subjects {
  return method === 'GET' ? ['method', 'header'] : ['method']
}

/** Undefined when a check is async. */
function fitByHead(request: RecordedRequest, declaration: Declaration): Fit['type'] | undefined {
  const step = declaration.fit(request).next()
  return step.done ? step.value.type : undefined
}

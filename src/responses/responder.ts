import { refuse } from '../platform/arguments.ts'
import { andThen } from '../platform/maybe-async.ts'
import type { MockRequest, PathParams } from '../request/request.ts'
import { replyOfFetched } from './real.ts'
import { replayable } from './replay.ts'
import type { ReplyCreator } from './reply.ts'
import { connectionFault } from './reply.ts'
import type { TimedResponse, Waiting } from './timed-response.ts'

/** What `andRespond()` takes: a `with…()` response, a plain `Response`, or a function that makes either. */
export type Responder<Params = PathParams> =
  | TimedResponse
  | Response
  | ((request: MockRequest<Params>) => TimedResponse | Response | PromiseLike<TimedResponse | Response>)

// A body can be read once, while one Response may serve many calls and many servers.
const plainCreators = /* @__PURE__ */ new WeakMap<Response, ReplyCreator>()

export function toReplyCreator(responder: unknown): ReplyCreator {
  if (typeof responder !== 'function') return creatorOf('andRespond()', responder)
  return (context) =>
    andThen(responder(context.request), (result) => creatorOf('A response function', result)(context))
}

function creatorOf(where: string, response: unknown): ReplyCreator {
  const candidate = Object(response) as Partial<Waiting & Response>
  if (candidate.createReply) return (context) => candidate.createReply!(context)
  if (typeof candidate.arrayBuffer !== 'function' || typeof candidate.status !== 'number') {
    refuse(where, 'a response, such as withSuccess(body) or a Response', response)
  }
  const plain = response as Response
  if (!plainCreators.has(plain)) plainCreators.set(plain, plainCreator(where, plain))
  return plainCreators.get(plain)!
}

function plainCreator(where: string, response: Response): ReplyCreator {
  if (response.type === 'error') return () => ({ fault: connectionFault() })
  if (response.bodyUsed || response.body?.locked)
    throw new TypeError(`${where} got a Response whose body was already read.`)
  const { status, statusText, headers } = response
  const head = response.url ? replyOfFetched(response) : { status, statusText, headers: [...headers] }
  const body = response.body && replayable(response.body)
  return () => ({ ...head, isReal: false, body: body?.() ?? null })
}

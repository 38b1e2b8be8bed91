import type { RequestHandler } from 'msw'
import { isPassthroughResponse, passthrough } from 'msw'
import type { Answer, Delegate } from '../traffic/call.ts'
import { LeanHandler } from './lean-handler.ts'

/** Undefined leaves the request to the network's other handlers. */
export type Answerer = (request: Request, delegate?: Delegate) => Promise<Answer | undefined>

type RunArguments = Parameters<RequestHandler['run']>[0]

// Registered, since another copy of this module may have left a handler behind.
const OURS = Symbol.for('expectwire.handler')

/** A handler for a network that MSW intercepts for: it hands each request to a server, and the answer back. */
export function foreignHandler(answerer: Answerer, otherHandlers?: () => readonly unknown[]): RequestHandler {
  const handler = new LeanHandler('expectwire', async (args) => {
    // Early versions of msw 2 do not know this mark of `bypass()`.
    if (args.request.headers.get('accept')?.includes('msw/passthrough')) return passthrough()
    const delegate = otherHandlers && new OwnHandlers(otherHandlers, args)
    // MSW would turn a thrown error into a 500, which the app could take for a real reply.
    const answer = await answerer(args.request, delegate).catch(() => ({ type: 'error' }) as const)
    if (answer?.type === 'response') return withCookiesOf(delegate?.response, answer.response)
    if (answer?.type === 'passthrough') return passthrough()
    return answer && Response.error()
  })
  // msw 2.6 to 2.12 run only a handler that has this `__kind`.
  return Object.assign(handler, { [OURS]: true, __kind: 'RequestHandler' })
}

/** The user's handlers, for one request. Run from here and not by MSW, which would send what they all decline to the real network. */
class OwnHandlers implements Delegate {
  response: Response | undefined
  readonly #list: () => readonly unknown[]
  readonly #args: RunArguments

  constructor(list: () => readonly unknown[], args: RunArguments) {
    this.#list = list
    this.#args = args
  }

  async claims(request: Request): Promise<boolean> {
    for (const handler of this.#list().filter(isOwnRequestHandler))
      if (await handler.test({ ...this.#args, request })) return true
    return false
  }

  async answer(request: Request): Promise<Response | 'passthrough' | undefined> {
    for (const handler of this.#list().filter(isOwnRequestHandler)) {
      const result = await handler.run({ ...this.#args, request })
      this.response = result?.response
      if (this.response) return isPassthroughResponse(this.response) ? 'passthrough' : this.response
    }
    return undefined
  }
}

/** Each version of MSW names a handler's kind in another way, but in all of them only a request's handler has `info`. */
function isOwnRequestHandler(handler: unknown): handler is RequestHandler {
  return 'info' in Object(handler) && !(OURS in Object(handler))
}

/** MSW keeps the cookies that a handler set under a symbol of its own, and gives them to later handlers from there. */
function withCookiesOf(own: Response | undefined, response: Response): Response {
  const key = own && Object.getOwnPropertySymbols(own).find(({ description }) => description === 'kSetCookie')
  if (key) Reflect.set(response, key, Reflect.get(own, key))
  return response
}

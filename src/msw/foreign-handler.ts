import type { RequestHandler } from 'msw'
import { isPassthroughResponse, passthrough } from 'msw'
import type { Answer, Delegate } from '../traffic/call.ts'
import { LeanHandler } from './lean-handler.ts'

/** Undefined leaves the request to the network's other handlers. */
export type Answerer = (request: Request, delegate?: Delegate) => Promise<Answer | undefined>

/** A handler for a network that MSW intercepts for: it hands each request to a server, and the answer back. */
export function foreignHandler(answerer: Answerer, otherHandlers?: () => readonly unknown[]): RequestHandler {
  return new LeanHandler('expectwire', async ({ request, requestId, resolutionContext }) => {
    const others = () =>
      (otherHandlers!() as RequestHandler[]).filter(
        (handler) => handler.kind === 'request' && !(handler instanceof LeanHandler),
      )
    // Run from here and not by MSW, which would send what they all decline to the real network.
    const delegate: Delegate | undefined = otherHandlers && {
      async claims(copy) {
        for (const handler of others())
          if (await handler.test({ request: copy, resolutionContext })) return true
        return false
      },
      async answer(copy) {
        for (const handler of others()) {
          const result = await handler.run({ request: copy, requestId, resolutionContext })
          if (result?.response)
            return isPassthroughResponse(result.response) ? 'passthrough' : result.response
        }
        return undefined
      },
    }
    // MSW would turn a thrown error into a 500, which the app could take for a real reply.
    const answer = await answerer(request, delegate).catch(() => ({ type: 'error' }) as const)
    if (!answer) return undefined
    return answer.type === 'response'
      ? answer.response
      : answer.type === 'passthrough'
        ? passthrough()
        : Response.error()
  })
}

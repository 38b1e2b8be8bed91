import { RequestHandler } from 'msw'
import type { MaybePromise } from '../platform/maybe-async.ts'
import { andThen, ignore } from '../platform/maybe-async.ts'

type RunArguments = Parameters<RequestHandler['run']>[0]
type RunResult = ReturnType<RequestHandler['run']>

/**
 * A handler whose `run` only asks for a response. MSW's own would clone the request and prepare for
 * generators and clean-ups, which costs more than all the rest of a request.
 */
export class LeanHandler extends RequestHandler {
  private readonly respond: (args: RunArguments) => MaybePromise<Response | undefined>

  constructor(header: string, respond: (args: RunArguments) => MaybePromise<Response | undefined>) {
    super({ info: { header }, resolver: ignore })
    this.respond = respond
  }

  /** This handler under another name. MSW's constructor formats a stack trace, which is slow under source maps. */
  named(header: string): this {
    return Object.create(this, { info: { value: { ...this.info, header } } })
  }

  predicate(): boolean {
    return true
  }

  log(): void {}

  override run(args: RunArguments): RunResult {
    const { request, requestId } = args
    // MSW awaits the result, so a plain value serves as well as a promise.
    return andThen(this.respond(args), (response) =>
      response ? { handler: this, request, requestId, response } : null,
    ) as RunResult
  }
}

import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { ServerHttp2Stream } from 'node:http2'
import { PROBE, TAG_HEADER } from '../tag.ts'
import { asTest, testOf } from './tests.ts'
import { wrapEmit } from './wrap-emit.ts'

const REQUEST_EVENTS = new Set<unknown>([
  'request',
  'checkContinue',
  'checkExpectation',
  'upgrade',
  'connect',
])

/** Has every HTTP server of this thread handle a tagged request as its test, with the tag taken off. */
export function watchIncomingRequests(): void {
  // The servers of node:http, node:https and node:http2 all inherit from this one.
  wrapEmit(process.getBuiltinModule('node:net').Server.prototype, (event, args, emit) => {
    if (event === 'session') watchSession(args[0] as EventEmitter)
    const tag = REQUEST_EVENTS.has(event) ? takeTag(args[0] as IncomingMessage) : undefined
    if (tag === undefined) return emit()
    if (tag !== PROBE || event !== 'request') return emitAsTest(tag, args.slice(0, 2) as EventEmitter[], emit)
    const response = args[1] as ServerResponse
    response.writeHead(204, { [TAG_HEADER]: PROBE }).end()
    return true
  })
}

/** An HTTP/2 request is first an event of its session, whichever of Node's two interfaces the app uses. */
function watchSession(session: EventEmitter): void {
  if (typeof session?.emit !== 'function') return
  wrapEmit(session, (event, args, emit) => {
    if (event !== 'stream') return emit()
    const [stream, headers, , rawHeaders] = args as [
      ServerHttp2Stream,
      Record<string, string>,
      never,
      string[],
    ]
    const tag = headers[TAG_HEADER]
    if (tag === undefined) return emit()
    delete headers[TAG_HEADER]
    removeTag(rawHeaders)
    if (tag !== PROBE) return emitAsTest(tag, [stream], emit)
    stream.respond({ ':status': 204, [TAG_HEADER]: PROBE }, { endStream: true })
    return true
  })
}

function emitAsTest(tag: string, emitters: EventEmitter[], emit: () => boolean): boolean {
  const test = testOf(tag)
  // A body's events come from the connection, whose async context is older than the request.
  for (const emitter of emitters) wrapEmit(emitter, (_event, _args, emitOwn) => asTest(test, emitOwn))
  const response = emitters.at(-1) as ServerResponse
  test.responses.add(response)
  response.once('close', () => test.responses.delete(response))
  return asTest(test, emit)
}

function takeTag(request: IncomingMessage | undefined): string | undefined {
  const tag = request?.headers?.[TAG_HEADER]
  if (!request || tag === undefined) return undefined
  // This one is made from the raw list when it is first read, by the length that the list had at first.
  delete request.headersDistinct?.[TAG_HEADER]
  delete request.headers[TAG_HEADER]
  removeTag(request.rawHeaders)
  return String(tag)
}

function removeTag(rawHeaders: string[] = []): void {
  for (let index = rawHeaders.length - 2; index >= 0; index -= 2)
    if (rawHeaders[index]!.toLowerCase() === TAG_HEADER) rawHeaders.splice(index, 2)
}

import { now } from '../platform/clock.ts'
import { messageOf } from '../platform/errors.ts'
import type { Attachable, Core, Turn, UnmetHint } from '../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../traffic/call.ts'
import { Call } from '../traffic/call.ts'
import { passesUnread } from '../traffic/passes-unread.ts'
import type { Place } from '../traffic/queue.ts'
import { RecordedRequest } from '../traffic/recorded-request.ts'
import { ServerState } from '../traffic/server-state.ts'
import type { Settings } from '../traffic/settings.ts'
import { serve } from './serve.ts'

/** Takes the bindings' requests into the current state. */
export class ServerCore implements Core {
  readonly settings: Settings
  readonly flushes = new Set<() => Promise<unknown>>()
  readonly bindings: Attachable[] = []
  state: ServerState
  isClosed = false
  readonly #resetListeners = new Set<() => void>()
  readonly #unmetHints = new Set<UnmetHint>()

  constructor(settings: Settings) {
    this.settings = settings
    this.state = new ServerState(settings, this.#unmetHints)
  }

  serve(incoming: IncomingRequest): Promise<Answer> {
    // A closed server's journal is final, whatever a timer that the test left behind does.
    const { cancellation } = this.state
    if (cancellation) return Promise.resolve({ type: 'error', error: cancellation, isCancelled: true })
    return startCall(incoming, this.state, now(), undefined)
  }

  reserveTurn(patienceMs: number): Turn {
    const { state } = this
    if (state.cancellation) return { serve: (incoming) => this.serve(incoming), release() {} }
    const place = state.queue.reserve(patienceMs)
    const startedAt = now()
    return {
      serve: (incoming) => startCall(incoming, state, startedAt, place),
      release: () => state.queue.release(place),
    }
  }

  letsPass(request: Parameters<Core['letsPass']>[0]): boolean {
    return passesUnread(new RecordedRequest(request, 0), request, this.state) !== undefined
  }

  names({ method, url }: { method: string; url: URL }): boolean {
    const request = new RecordedRequest({ method, url, headers: new Headers() }, 0)
    return this.state.declarations.names(request, ['method'])
  }

  fail({ method, url, webSocket }: Parameters<Core['fail']>[0], cause: string): void {
    const entry = new RecordedRequest({ method, url, webSocket, headers: new Headers() }, now())
    this.state.fail(entry, { kind: 'error', cause })
  }

  hintForUnmet(hint: UnmetHint): () => void {
    this.#unmetHints.add(hint)
    return () => this.#unmetHints.delete(hint)
  }

  onReset(listener: () => void): () => void {
    this.#resetListeners.add(listener)
    return () => this.#resetListeners.delete(listener)
  }

  beforeVerify(flush: () => Promise<unknown>): () => void {
    this.flushes.add(flush)
    return () => this.flushes.delete(flush)
  }

  reset(): void {
    const ended = this.state
    if (!this.isClosed) this.state = new ServerState(this.settings, this.#unmetHints)
    ended.cancel(this.isClosed ? 'was closed' : 'was reset')
    for (const listener of this.#resetListeners) listener()
  }

  close(): void {
    this.isClosed = true
    this.reset()
  }
}

/** The client gets the answer, unless it gives up or the server is reset first. The request is judged either way. */
function startCall(
  incoming: IncomingRequest,
  state: ServerState,
  startedAt: number,
  place: Place | undefined,
): Promise<Answer> {
  const call = new Call(new RecordedRequest(incoming, startedAt), incoming)
  state.track(call)
  serve(call, state, place).then(
    (answer) => {
      call.answer(answer)
      state.changed()
    },
    (error: unknown) => {
      // As when a body's stream is locked. The app did make the request, so it must show.
      state.queue.release(place)
      state.fail(call.request, { kind: 'error', cause: messageOf(error) })
      call.cutOff({ type: 'error', error })
    },
  )
  return call.answered
}

import { dispatch } from '../msw/network.ts'
import { now } from '../platform/clock.ts'
import { messageOf } from '../platform/errors.ts'
import type { Core, Turn } from '../traffic/binding.ts'
import type { Answer, IncomingRequest } from '../traffic/call.ts'
import { Call } from '../traffic/call.ts'
import type { Place } from '../traffic/queue.ts'
import { RecordedRequest } from '../traffic/recorded-request.ts'
import { ServerState } from '../traffic/server-state.ts'
import type { Settings } from '../traffic/settings.ts'

/** Takes the bindings' requests into the current state. */
export class ServerCore implements Core {
  readonly settings: Settings
  readonly flushes = new Set<() => Promise<unknown>>()
  state: ServerState
  isClosed = false
  readonly #resetListeners = new Set<() => void>()

  constructor(settings: Settings) {
    this.settings = settings
    this.state = new ServerState(settings)
  }

  serve(incoming: IncomingRequest): Promise<Answer> {
    // A closed server's journal is final, whatever a timer that the test left behind does.
    const { cancellation } = this.state
    if (cancellation) return Promise.resolve({ type: 'error', error: cancellation, isCancelled: true })
    return send(this.state, incoming, now(), undefined)
  }

  reserveTurn(patienceMs: number): Turn {
    const { state } = this
    if (state.cancellation) return { serve: (incoming) => this.serve(incoming), release() {} }
    const turn = state.queue.reserve(patienceMs)
    const startedAt = now()
    return {
      serve: (incoming) => send(state, incoming, startedAt, turn),
      release: () => state.queue.release(turn),
    }
  }

  names({ method, url }: { method: string; url: URL }): boolean {
    return this.state.declarations.names(new RecordedRequest({ method, url, headers: new Headers() }, 0))
  }

  fail({ method, url }: { method: string; url: URL }, cause: string): void {
    const entry = new RecordedRequest({ method, url, headers: new Headers() }, now())
    this.state.journal.add(entry)
    this.state.fail(entry, { kind: 'error', cause })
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
    if (!this.isClosed) this.state = new ServerState(this.settings)
    ended.cancel(this.isClosed ? 'was closed' : 'was reset')
    for (const listener of this.#resetListeners) listener()
  }

  close(): void {
    this.isClosed = true
    this.reset()
  }
}

function send(
  state: ServerState,
  incoming: IncomingRequest,
  startedAt: number,
  turn: Place | undefined,
): Promise<Answer> {
  return new Promise((resolve) => {
    try {
      dispatch(state, new Call(new RecordedRequest(incoming, startedAt), incoming, resolve), turn)
    } catch (error) {
      // The platform's Request refuses some methods and URLs. The app did make the request, so it must show.
      const entry = new RecordedRequest(incoming, startedAt)
      state.journal.add(entry)
      state.fail(entry, { kind: 'error', cause: messageOf(error) })
      if (turn) state.queue.release(turn)
      resolve({ type: 'error', error })
    }
  })
}

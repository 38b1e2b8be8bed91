import type { Answer, Incoming } from '../expectations/call.ts'
import { Call } from '../expectations/call.ts'
import { Entry } from '../expectations/entry.ts'
import { Session } from '../expectations/session.ts'
import type { Settings } from '../expectations/settings.ts'
import type { Turn } from '../expectations/turns.ts'
import { dispatch } from '../msw/network.ts'
import { now } from '../platform/clock.ts'
import { messageOf } from '../platform/errors.ts'
import type { Port, Ticket } from './binding.ts'

/** Takes the bindings' requests into the current session. */
export class ServerPort implements Port {
  readonly settings: Settings
  readonly flushes = new Set<() => Promise<unknown>>()
  session: Session
  isClosed = false
  readonly #resetListeners = new Set<() => void>()

  constructor(settings: Settings) {
    this.settings = settings
    this.session = new Session(settings)
  }

  handle(incoming: Incoming): Promise<Answer> {
    // A closed server's journal is final, whatever a timer that the test left behind does.
    const { cancellation } = this.session
    if (cancellation) return Promise.resolve({ type: 'error', error: cancellation, isCancelled: true })
    return send(this.session, incoming, now(), undefined)
  }

  announce(patienceMs: number): Ticket {
    const { session } = this
    if (session.cancellation) return { handle: (incoming) => this.handle(incoming), release() {} }
    const turn = session.turns.reserve(patienceMs)
    const startedAt = now()
    return {
      handle: (incoming) => send(session, incoming, startedAt, turn),
      release: () => session.turns.release(turn),
    }
  }

  names({ method, url }: { method: string; url: URL }): boolean {
    return this.session.ledger.names(new Entry({ method, url, headers: new Headers() }, 0))
  }

  fail({ method, url }: { method: string; url: URL }, cause: string): void {
    const entry = new Entry({ method, url, headers: new Headers() }, now())
    this.session.journal.add(entry)
    this.session.fail(entry, { kind: 'error', cause })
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
    const ended = this.session
    if (!this.isClosed) this.session = new Session(this.settings)
    ended.cancel(this.isClosed ? 'was closed' : 'was reset')
    for (const listener of this.#resetListeners) listener()
  }

  close(): void {
    this.isClosed = true
    this.reset()
  }
}

function send(
  session: Session,
  incoming: Incoming,
  startedAt: number,
  turn: Turn | undefined,
): Promise<Answer> {
  return new Promise((resolve) => {
    try {
      dispatch(session, new Call(new Entry(incoming, startedAt), incoming, resolve), turn)
    } catch (error) {
      // The platform's Request refuses some methods and URLs. The app did make the request, so it must show.
      const entry = new Entry(incoming, startedAt)
      session.journal.add(entry)
      session.fail(entry, { kind: 'error', cause: messageOf(error) })
      if (turn) session.turns.release(turn)
      resolve({ type: 'error', error })
    }
  })
}

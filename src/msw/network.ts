import { defineNetwork, NetworkSource } from 'msw/experimental'
import { networkError } from '../responses/reply.ts'
import type { Call } from '../traffic/call.ts'
import { judge } from '../traffic/judge.ts'
import type { Place } from '../traffic/queue.ts'
import type { ServerState } from '../traffic/server-state.ts'
import { CallFrame, openFrames } from './frame.ts'
import { firstHandler } from './handlers.ts'

/** Bindings call this source directly, so that MSW sees requests in call order and with no socket between. */
class CallSource extends NetworkSource<CallFrame> {
  enable(): void {}
}

// It holds no state of its own, so one serves every server.
let source: CallSource | undefined

function startNetwork(): CallSource {
  const started = new CallSource()
  const network = defineNetwork({
    sources: [started],
    context: { quiet: true },
    async onUnhandledFrame({ frame }) {
      const { call } = frame as CallFrame
      if (call.verdict?.type === 'failed') await (frame as CallFrame).failWith(call.verdict.failure)
      // MSW passes the request on to the real network unless this throws.
      throw networkError()
    },
  })
  network.events.on('request:start', ({ requestId }) => {
    const { state, call, turn } = openFrames.get(requestId)!
    if (!isBypassed(call)) judge(state, call, turn)
    else if (turn) state.queue.release(turn)
  })
  network.events.on('response:mocked', ({ requestId, response }) => {
    openFrames.get(requestId)!.call.request.status = response.status
  })
  network.events.on('request:end', ({ requestId }) => {
    const { state, call } = openFrames.get(requestId)!
    openFrames.delete(requestId)
    if (call.verdict?.type !== 'failed') call.request.compact()
    state.changed()
  })
  network.events.on('unhandledException', ({ requestId }) => void openFrames.delete(requestId))
  network.enable()
  return started
}

/** MSW's `bypass()` marks a request so, and MSW then runs no handler for it. */
function isBypassed(call: Call): boolean {
  return call.request.headers.get('accept')?.includes('msw/passthrough') === true
}

/** Sends a call through MSW, whose events start its judging and feed the journal. */
export function dispatch(state: ServerState, call: Call, turn: Place | undefined): void {
  const frame = new CallFrame(state, call, turn, firstHandler())
  state.track(call)
  void (source ??= startNetwork()).queue(frame)
}

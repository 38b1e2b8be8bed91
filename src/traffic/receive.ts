import { UnjudgeableError } from '../platform/errors.ts'
import { receiveBody } from '../request/receive-body.ts'
import type { Call } from './call.ts'
import type { ServerState } from './server-state.ts'

/** A body that did not come at once. */
export interface Upload {
  /** Resolves when it has ended, or has turned out to be an open stream. */
  readonly paused: Promise<void>
  readonly ended: Promise<void>
  /** Undefined while it goes on. */
  ending: Ending | undefined
}

export type Ending =
  | { readonly type: 'arrived' }
  /** The client gave up, or the server was reset. */
  | { readonly type: 'stopped' }
  /** The app's own stream failed. */
  | { readonly type: 'broken' }
  /** It is past a limit. */
  | { readonly type: 'refused'; readonly cause: string }

/** Buffers the call's body. Returns nothing when that could be done at once. */
export function receive(call: Call, state: ServerState): Upload | undefined {
  const body = receiveBody(call.request, call.incoming.body, state.settings.limits)
  if (!body) return undefined
  call.onEnd(() => body.stop())
  const end = (how: Ending): void => {
    upload.ending = how
  }
  const ended = body.arrived.then(
    () => end({ type: 'arrived' }),
    (error: unknown) => {
      if (error instanceof UnjudgeableError) return end({ type: 'refused', cause: error.message })
      if (call.isOver) return end({ type: 'stopped' })
      end({ type: 'broken' })
      // Before the client hears of it, so that a retry finds the count as it was.
      state.takeBack(call.request)
      call.cutOff({ type: 'error', error })
    },
  )
  const upload: Upload = { paused: body.paused, ended, ending: undefined }
  return upload
}

import { messageOf } from '../platform/errors.ts'
import type { MaybePromise, Steps } from '../platform/maybe-async.ts'
import { ignore, isPromise, runSteps } from '../platform/maybe-async.ts'
import type { Call } from '../traffic/call.ts'
import type { ServerState } from '../traffic/server-state.ts'
import type { AppEnd, Closing, Message } from '../traffic/socket.ts'
import type { Items } from './items.ts'
import { toMessage } from './items.ts'
import type { MessageRecord } from './message-record.ts'

/** What `withMessages()` has the server do. */
export interface Script {
  readonly open: () => Items
  /** The messages, if they are a list that has no binary one. */
  readonly texts?: readonly string[] | undefined
  readonly protocol?: string
  readonly closing?: Closing
}

/** A connection, as its replies see it. */
export interface Outlet {
  readonly state: ServerState
  readonly app: AppEnd | undefined
  /** Set once a side has closed it. */
  readonly closing: Closing | undefined
  close(closing: Closing): void
}

export const REFUSED: Closing = { code: 1008, reason: 'The mock server failed it. verify() says why.' }

/** An iterable may be endless, so after this many items it waits for the app. */
const BURST = 100

/** Sends a script's messages in answer to a handshake or a message, for as long as the connection is open. */
export function play(script: Script, call: Call, outlet: Outlet): MaybePromise<void> {
  if (outlet.closing) return
  if (!script.texts) return runSteps(playItems(script, call, outlet))
  for (const text of script.texts) send(text, call, outlet)
  if (script.closing) outlet.close(script.closing)
}

function* playItems({ open, closing }: Script, call: Call, outlet: Outlet): Steps<void> {
  try {
    const { iterator, isList } = open()
    // Not awaited: a generator that is waiting for something returns only after that.
    if (!isList) call.onEnd(() => void stop(iterator).catch(ignore))
    for (let count = 1; !outlet.closing; count++) {
      const pulling = iterator.next()
      const next = (isPromise(pulling) ? yield pulling : pulling) as IteratorResult<unknown>
      if (next.done) return closing && outlet.close(closing)
      const reading = toMessage(next.value)
      send(isPromise(reading) ? ((yield reading) as Message) : reading, call, outlet)
      if (!isList && count % BURST === 0) yield outlet.app!.drained()
    }
  } catch (error) {
    // An iterable may throw because it was stopped.
    if (!outlet.closing) failAndClose(call, outlet, `its response threw: ${messageOf(error)}`)
  }
}

/** For a failure that shows only after the verdict. */
export function failAndClose({ request }: Call, outlet: Outlet, cause: string): void {
  outlet.state.fail(request, { kind: 'error', declaration: request.declaration, cause })
  outlet.close(REFUSED)
}

function send(message: Message, { request }: Call, { app, closing, state }: Outlet): void {
  if (closing) return
  const record = request.response as MessageRecord
  record.add(message, state.settings.limits.bodyBytes)
  state.journal.reweigh(request)
  app!.send(message)
  state.changed()
}

async function stop(iterator: Items['iterator']): Promise<void> {
  await iterator.return?.()
}

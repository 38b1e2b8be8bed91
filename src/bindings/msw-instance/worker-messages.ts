import { ignore } from '../../platform/maybe-async.ts'
import type { MaybePromise } from '../../platform/maybe-async.ts'
import { startRealTimer } from '../../platform/real-timer.ts'

/** What MSW's worker says of a request, and the `Request` that MSW makes of it has lost. */
export interface WorkerRequest {
  readonly destination: RequestDestination
  readonly mode: RequestMode
  readonly body: ArrayBuffer | null
}

type WorkerMessage = MessageEvent<{ type?: string; payload: WorkerRequest } | undefined>

let latest: WorkerMessage | undefined
let onNext: (request: WorkerRequest | undefined) => void = ignore

function onMessage(event: WorkerMessage): void {
  if (event.data?.type !== 'REQUEST') return
  latest = event
  onNext(event.data.payload)
  onNext = ignore
}

function container(): ServiceWorkerContainer | undefined {
  return (globalThis.navigator as Partial<Navigator> | undefined)?.serviceWorker
}

export function listenToWorker(): void {
  container()?.addEventListener('message', onMessage)
}

/**
 * The message that MSW is acting on now. It runs the first handler while that event is being
 * dispatched, so our listener has either just seen the event or is the next to.
 */
export function currentWorkerRequest(): MaybePromise<WorkerRequest | undefined> {
  if (!container()) return undefined
  if (latest?.eventPhase) return latest.data!.payload
  return new Promise((resolve) => {
    onNext = resolve
    startRealTimer(0, () => resolve(undefined))
  })
}

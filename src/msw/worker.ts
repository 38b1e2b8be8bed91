import { ignore } from '../platform/maybe-async.ts'
import { startRealTimer } from '../platform/real-timer.ts'
import type { Reply } from '../responses/reply.ts'

// The messages of MSW's worker script. MSW's own client suits only the script of its exact version,
// drops a request's destination, and turns a thrown error into a 500.

/** A request as the worker script tells of it. */
export interface WorkerRequest {
  readonly method: string
  readonly url: string
  readonly headers: Record<string, string>
  readonly body: ArrayBuffer | null
  readonly credentials: RequestCredentials
  readonly destination: RequestDestination
  readonly mode: RequestMode
}

/** `passesWith` replaces the headers of a request on its way to the real network. The script of MSW 2 ignores that. */
export type WorkerAnswer = Reply | { readonly passesWith: Headers } | undefined

type WorkerMessage =
  | { type: 'REQUEST'; payload: WorkerRequest }
  | { type: 'RESPONSE'; payload: { body?: ReadableStream; response?: { body?: ReadableStream } } }
  | { type: 'MOCKING_ENABLED' }

const RENEWAL_MS = 5000

/**
 * Has the worker that controls this page send it requests, for good. Resolves once it does. An answer
 * of undefined, or an error, is a network error.
 */
export function answerWorker(answer: (request: WorkerRequest) => Promise<WorkerAnswer>): Promise<void> {
  const container = navigator.serviceWorker
  const isActive = Promise.withResolvers<void>()
  const tell = (message: string) => container.controller?.postMessage(message)
  const activate = () => tell('MOCK_ACTIVATE')

  container.addEventListener('message', ({ data, ports }: MessageEvent<WorkerMessage | undefined>) => {
    if (data?.type === 'MOCKING_ENABLED') isActive.resolve()
    // While this copy of a body is open, the app's cancellation does not reach the original.
    if (data?.type === 'RESPONSE') (data.payload.response ?? data.payload).body?.cancel().catch(ignore)
    if (data?.type !== 'REQUEST') return
    const [port] = ports as [MessagePort]
    answer(data.payload)
      .then((answered) => send(port, answered))
      .catch(() => send(port, undefined))
  })
  container.addEventListener('controllerchange', activate)
  container.startMessages()
  addEventListener('pagehide', ({ persisted }) => {
    // As MSW 3 and MSW 2 spell it. The worker unregisters itself after its last page.
    if (!persisted) for (const farewell of ['CLIENT_CLOSE', 'CLIENT_CLOSED']) tell(farewell)
  })

  // A worker that the browser has stopped for idleness may forget its pages.
  function renew(): void {
    activate()
    startRealTimer(RENEWAL_MS, renew)
  }
  renew()
  return isActive.promise
}

async function send(port: MessagePort, answer: WorkerAnswer): Promise<void> {
  if (!answer) return port.postMessage({ type: 'MOCK_RESPONSE', data: { status: 0 } })
  if ('passesWith' in answer)
    return port.postMessage({ type: 'PASSTHROUGH', data: { request: { headers: [...answer.passesWith] } } })
  const { status, statusText, headers } = answer
  let body: Reply['body'] | ArrayBuffer = answer.body
  if (body instanceof ReadableStream && !canTransferStreams()) body = await new Response(body).arrayBuffer()
  const transferred = body instanceof ReadableStream ? [body] : []
  port.postMessage({ type: 'MOCK_RESPONSE', data: { status, statusText, headers, body } }, transferred)
}

let isTransferable: boolean | undefined

/** WebKit cannot hand a stream to a worker. */
export function canTransferStreams(): boolean {
  if (isTransferable !== undefined) return isTransferable
  try {
    const stream = new ReadableStream()
    structuredClone(stream, { transfer: [stream] })
    isTransferable = true
  } catch {
    isTransferable = false
  }
  return isTransferable
}

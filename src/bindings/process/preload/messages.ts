import type { EventEmitter } from 'node:events'
import type { RelayedTest } from './relayed-test.ts'
import { asTest, currentTest, enterTest, servesSeveralTests, testOf } from './tests.ts'
import { wrapEmit } from './wrap-emit.ts'

// A pool's worker outlives the request that started it, so each job says whose it is. The stamp is a field
// of the message where it can be, since a receiver that lacks the preload would not understand a wrapper.
const STAMP = '__expectwire'
const DISPATCH = Symbol.for('nodejs.internal.kHybridDispatch')

interface Stamp {
  /** Null for no test. */
  readonly tag: string | null
  /** The message, if it could not hold the stamp itself. */
  readonly wrapped?: [unknown]
}

type Send = (message: unknown, ...rest: unknown[]) => unknown
type Channel = EventEmitter & { send?: Send }

/** Has the receiver of a message between threads handle it as the test that sent it. */
export function watchPorts(): void {
  const threads = process.getBuiltinModule('node:worker_threads')
  const port = threads.MessagePort.prototype as unknown as { postMessage: Send; [DISPATCH]: Send }
  const { postMessage, [DISPATCH]: dispatch } = port
  port.postMessage = function (...args) {
    if (args.length > 0) args[0] = stamped(args[0], { mayWrap: false })
    return postMessage.apply(this, args)
  }
  const worker = threads.Worker.prototype as unknown as { postMessage: Send }
  const postToWorker = worker.postMessage
  worker.postMessage = function (...args) {
    if (args.length > 0) args[0] = stamped(args[0], { mayWrap: true })
    return postToWorker.apply(this, args)
  }
  Object.defineProperty(port, DISPATCH, {
    configurable: true,
    writable: true,
    value(received: unknown, ...rest: unknown[]) {
      const opened = open(received)
      if (!opened) return dispatch.call(this, received, ...rest)
      return asTest(opened.test, () => dispatch.call(this, opened.message, ...rest))
    },
  })
  // Piscina and Tinypool take their jobs so.
  const { receiveMessageOnPort } = threads
  threads.receiveMessageOnPort = (source) => {
    const received = receiveMessageOnPort(source)
    const opened = open(received?.message)
    if (!opened) return received
    // What the main thread takes so is a reply, as from a compiler, and its caller carries on as the test that it was.
    if (!threads.isMainThread) enterTest(opened.test)
    return { message: opened.message }
  }
}

/** The same for either end of the channel between a process and its child. */
export function watchChannel(channel: Channel, options: { mayWrap: boolean }): void {
  const { send } = channel
  if (!send) return
  channel.send = (message, ...rest) => {
    const isNodesOwn = String((message as { cmd?: unknown } | undefined)?.cmd).startsWith('NODE_')
    return send.call(channel, isNodesOwn ? message : stamped(message, options), ...rest)
  }
  wrapEmit(channel, (event, args, emit) => {
    const opened = event === 'message' ? open(args[0]) : undefined
    if (!opened) return emit()
    args[0] = opened.message
    return asTest(opened.test, emit)
  })
}

function stamped(message: unknown, { mayWrap }: { mayWrap: boolean }): unknown {
  if (!servesSeveralTests() || message === undefined) return message
  const tag = currentTest()?.tag ?? null
  if (isPlainObject(message)) return { [STAMP]: { tag }, ...message }
  return mayWrap ? { [STAMP]: { tag, wrapped: [message] } } : message
}

function open(received: unknown): { test: RelayedTest | undefined; message: unknown } | undefined {
  if (!isPlainObject(received) || !Object.hasOwn(received, STAMP)) return undefined
  const { [STAMP]: stamp, ...fields } = received as { [STAMP]: Stamp }
  return {
    test: stamp.tag === null ? undefined : testOf(stamp.tag),
    message: stamp.wrapped ? stamp.wrapped[0] : fields,
  }
}

function isPlainObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
}

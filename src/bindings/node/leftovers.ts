import { createHook, executionAsyncResource } from 'node:async_hooks'
import { builtin } from '../../platform/node-runtime.ts'

/**
 * Why the running code counts as left behind by a test that has ended:
 * - `own`: its timer fired, or its call was cut off.
 * - `repeating`: its interval fired.
 * - `woken`: it was waiting for something that later tests may share, such as a connection.
 */
export type Leftover = 'own' | 'repeating' | 'woken'

export interface Test {
  /** How many tests had ended once this one had. Undefined while it runs. */
  endedAs?: number
}

/** When a promise was settled by code that was no leftover. */
interface Moment {
  readonly endedTests: number
  readonly isInPromise: boolean
}

/** Work that calls back once. A handle, such as a socket, serves whoever uses it next. */
const ONE_OFF =
  /^(Timeout|Immediate|TickObject|Microtask|FSREQ\w+|GET\w+REQWRAP|PROCESSWRAP|ZLIB|\w+REQUEST)$/

// oxlint-disable-next-line typescript/no-extraneous-class
class Target {
  constructor(target: object) {
    return target
  }
}

/** Private fields on another's object: faster than a WeakMap, and unseen by `toEqual` and `inspect`. */
class Mark extends Target {
  #origin: Test | Leftover | undefined
  #parent: object | undefined
  #settled: Moment | Leftover | undefined

  static start(target: object, origin: Test | Leftover | undefined, parent?: object): Mark {
    const mark = #origin in target ? target : new Mark(target)
    mark.#origin = origin
    mark.#parent = parent
    return mark
  }

  static settle(promise: object, how: Moment | Leftover): void {
    const mark = #origin in promise ? promise : new Mark(promise)
    mark.#settled = how
    mark.#parent = undefined
  }

  static ofCallback(resource: object): Leftover | undefined {
    const origin = #origin in resource ? resource.#origin : undefined
    if (typeof origin === 'string') return origin
    if (origin?.endedAs === undefined) return undefined
    if (!('_repeat' in resource)) return 'woken'
    return resource._repeat ? 'repeating' : 'own'
  }

  static ofContinuation(promise: object): Leftover | undefined {
    if (!(#origin in promise)) return undefined
    // It was resolved with another promise, and now runs again to follow that one.
    if (promise.#settled) return typeof promise.#settled === 'string' ? promise.#settled : undefined
    const origin = promise.#origin
    if (typeof origin === 'string') return origin
    const parent = promise.#parent
    if (origin?.endedAs === undefined || !parent) return undefined
    const settled = #origin in parent ? parent.#settled : undefined
    if (typeof settled === 'string') return settled
    if (!settled || settled.endedTests < origin.endedAs) return 'own'
    // The test runner too began to wait during the test. What wakes it is the code that ended the test.
    return settled.isInPromise ? undefined : 'woken'
  }
}

/**
 * Tells what a finished test left behind from what its runner and hooks do next. An AsyncLocalStorage cannot: a
 * `beforeEach` hook has no way to put its test inside one. So this marks the timers and promises that are made while a
 * test holds the process, and follows what they cause once it has ended.
 */
export class Tracer {
  #running: Test | undefined
  #inPromise: Moment = { endedTests: 0, isInPromise: true }
  #inCallback: Moment = { endedTests: 0, isInPromise: false }
  #isInPromise = false
  #continuation: Leftover | undefined

  constructor() {
    const onResource = (_id: number, type: string, _trigger: number, resource: object) => {
      if (type !== 'PROMISE' && ONE_OFF.test(type)) this.#mark(resource)
    }
    createHook({ init: onResource, trackPromises: false } as Parameters<typeof createHook>[0]).enable()
    promiseHooks().onInit((promise, parent) => {
      if (parent) this.#mark(promise, parent)
    })
  }

  leftover(): Leftover | undefined {
    if (this.#inPromise.endedTests === 0) return undefined
    return this.#isInPromise ? this.#continuation : Mark.ofCallback(executionAsyncResource())
  }

  /** Says whose the work is that starts from now on. */
  setRunning(test: Test | undefined): void {
    this.#running = test
    this.#acquitCaller()
  }

  /** To be called just after the test's calls were cut off. */
  end(test: Test): void {
    const endedTests = this.#inPromise.endedTests + 1
    test.endedAs = endedTests
    this.#inPromise = { endedTests, isInPromise: true }
    this.#inCallback = { endedTests, isInPromise: false }
    this.#acquitCaller()
    if (endedTests === 1) this.#followPromises()
  }

  /** Whatever begins or ends a test is its runner. */
  #acquitCaller(): void {
    this.#continuation = undefined
    if (!this.#isInPromise) Mark.start(executionAsyncResource(), undefined)
  }

  #mark(target: object, parent?: object): void {
    const leftover = this.leftover()
    const origin = leftover === 'woken' ? (this.#running ?? leftover) : (leftover ?? this.#running)
    if (origin) Mark.start(target, origin, parent)
  }

  #followPromises(): void {
    promiseHooks().createHook({
      before: (promise) => {
        this.#isInPromise = true
        this.#continuation = Mark.ofContinuation(promise)
      },
      after: () => {
        this.#isInPromise = false
      },
      settled: (promise) => {
        Mark.settle(promise, this.leftover() ?? (this.#isInPromise ? this.#inPromise : this.#inCallback))
      },
    })
    // The hooks missed the start of the running callback. It counts as a promise's, until this one has run.
    this.#isInPromise = true
    void Promise.resolve().then()
  }
}

function promiseHooks(): typeof import('node:v8').promiseHooks {
  return builtin<typeof import('node:v8')>('node:v8')!.promiseHooks
}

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
  hasEnded: boolean
}

/** What settled a promise: a leftover, another promise's continuation, or a callback such as a socket's. */
type Settler = Leftover | 'promise' | 'callback'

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
  #settled: Settler | undefined

  static start(target: object, origin: Test | Leftover | undefined, parent?: object): Mark {
    const mark = #origin in target ? target : new Mark(target)
    mark.#origin = origin
    mark.#parent = parent
    return mark
  }

  static settle(promise: object, how: Settler): void {
    const mark = #origin in promise ? promise : new Mark(promise)
    mark.#settled = how
    mark.#parent = undefined
  }

  static isContinuation(promise: object): boolean {
    return #origin in promise && promise.#parent !== undefined
  }

  static madeBy(promise: object): Leftover | undefined {
    return #origin in promise && typeof promise.#origin === 'string' ? promise.#origin : undefined
  }

  static ofCallback(resource: object): Leftover | undefined {
    const origin = #origin in resource ? resource.#origin : undefined
    if (typeof origin === 'string') return origin
    if (!origin?.hasEnded) return undefined
    if (!('_repeat' in resource)) return 'woken'
    return resource._repeat ? 'repeating' : 'own'
  }

  static ofContinuation(promise: object): Leftover | undefined {
    if (!(#origin in promise)) return undefined
    const origin = promise.#origin
    if (typeof origin === 'string') return origin
    const parent = promise.#parent
    if (!origin?.hasEnded || !parent || !(#origin in parent)) return undefined
    // The test runner too began to wait during the test. What wakes it is the promise of the code that ended the test.
    return parent.#settled === 'callback' ? 'woken' : asLeftover(parent.#settled)
  }
}

function asLeftover(settler: Settler | undefined): Leftover | undefined {
  return settler === 'promise' || settler === 'callback' ? undefined : settler
}

/**
 * Tells what a finished test left behind from what its runner and hooks do next. An AsyncLocalStorage cannot: a
 * `beforeEach` hook has no way to put its test inside one. So this marks the timers and promises that are made while a
 * test holds the process, and follows what they cause once it has ended.
 */
export class Tracer {
  #running: Test | undefined
  #hasEndedAny = false
  /** True while the promises run that were due when a test ended, such as those of the calls that were cut off. */
  #isDraining = false
  #isInPromise = false
  /** True while an async function's promise takes up the one that the function returned. */
  #isFollowing = false
  #continuation: Leftover | undefined

  constructor() {
    const onResource = (_id: number, type: string, _trigger: number, resource: object) => {
      if (type !== 'PROMISE' && ONE_OFF.test(type)) Mark.start(resource, this.#origin())
    }
    createHook({ init: onResource, trackPromises: false } as Parameters<typeof createHook>[0]).enable()
    promiseHooks().onInit((promise, parent) => this.#onPromise(promise, parent))
  }

  leftover(): Leftover | undefined {
    if (!this.#hasEndedAny) return undefined
    return this.#isInPromise ? this.#continuation : Mark.ofCallback(executionAsyncResource())
  }

  /** Says whose the work is that starts from now on. */
  setRunning(test: Test | undefined): void {
    this.#running = test
    this.#acquitCaller()
  }

  /** To be called just after the test's calls were cut off. */
  end(test: Test): void {
    test.hasEnded = true
    if (!this.#hasEndedAny) this.#followPromises()
    this.#hasEndedAny = true
    this.#acquitCaller()
    this.#isDraining = true
    void Promise.resolve().then(() => {
      this.#isDraining = false
    })
  }

  /** Whatever begins or ends a test is its runner. */
  #acquitCaller(): void {
    this.#continuation = undefined
    if (!this.#isInPromise) Mark.start(executionAsyncResource(), undefined)
  }

  #origin(): Test | Leftover | undefined {
    const leftover = this.leftover()
    return leftover === 'woken' ? (this.#running ?? leftover) : (leftover ?? this.#running)
  }

  #onPromise(promise: object, parent: object | undefined): void {
    if (parent && this.#isFollowing) this.#continuation ??= Mark.madeBy(parent)
    // Only a continuation runs code, but that of a subclass of Promise comes with no parent.
    if (parent || this.leftover()) Mark.start(promise, this.#origin(), parent)
  }

  #followPromises(): void {
    promiseHooks().createHook({
      before: (promise) => {
        this.#isInPromise = true
        this.#isFollowing = !Mark.isContinuation(promise)
        this.#continuation = this.#isDraining ? 'own' : Mark.ofContinuation(promise)
        // It runs once more if its callback returns a promise.
        if (this.#continuation) Mark.start(promise, this.#continuation)
      },
      after: () => {
        this.#isInPromise = false
        this.#isFollowing = false
      },
      settled: (promise) => {
        Mark.settle(promise, this.leftover() ?? (this.#isInPromise ? 'promise' : 'callback'))
      },
    })
    // The hooks missed the start of the running callback, which is most often a promise's.
    this.#isInPromise = true
  }
}

function promiseHooks(): typeof import('node:v8').promiseHooks {
  return builtin<typeof import('node:v8')>('node:v8')!.promiseHooks
}

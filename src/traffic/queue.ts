import type { MaybePromise } from '../platform/maybe-async.ts'
import { isPromise } from '../platform/maybe-async.ts'
import { startRealTimer } from '../platform/real-timer.ts'

/** A place in the queue. */
export interface Place {
  /** Undefined while the request that holds the place is still on its way. */
  start: (() => void) | undefined
  /** How long others wait for that. */
  readonly patienceMs: number
  isOver: boolean
  next: Place | undefined
}

/** Runs tasks one at a time, in the order that their places were reserved, and at once when nothing is ahead. */
export class Queue {
  #first: Place | undefined
  #last: Place | undefined
  #isRunning = false
  #isAdvancing = false
  #cancelPatience: (() => void) | undefined

  get isIdle(): boolean {
    return !this.#isRunning && !this.#first
  }

  reserve(patienceMs: number): Place {
    const place: Place = { start: undefined, patienceMs, isOver: false, next: undefined }
    if (this.#last) this.#last.next = place
    else this.#first = place
    this.#last = place
    return place
  }

  /** Without a place, or with one that others have given up waiting for, the task goes to the end of the queue. */
  inTurn<T>(task: () => MaybePromise<T>, reserved?: Place): MaybePromise<T> {
    if (this.isIdle) return this.#run(task)
    const place = reserved && !reserved.isOver ? reserved : this.reserve(0)
    return new Promise((resolve, reject) => {
      place.start = () => {
        try {
          resolve(this.#run(task))
        } catch (error) {
          reject(error)
        }
      }
      this.#advance()
    })
  }

  /** Gives up a place, unless its task has been given. */
  release(place: Place | undefined): void {
    if (!place || place.start) return
    place.isOver = true
    this.#advance()
  }

  #run<T>(task: () => MaybePromise<T>): MaybePromise<T> {
    let result: MaybePromise<T> | undefined
    this.#isRunning = true
    try {
      result = task()
      return isPromise(result) ? result.finally(() => this.#endTurn()) : result
    } finally {
      if (!isPromise(result)) this.#endTurn()
    }
  }

  #endTurn(): void {
    this.#isRunning = false
    this.#advance()
  }

  // A loop, since thousands of waiting tasks that each started the next would overflow the stack.
  #advance(): void {
    if (this.#isAdvancing) return
    this.#isAdvancing = true
    for (let place = this.#takeDue(); place; place = this.#takeDue()) place.start?.()
    this.#isAdvancing = false
  }

  #takeDue(): Place | undefined {
    const place = this.#first
    if (!place || this.#isRunning) return undefined
    if (!place.start && !place.isOver) {
      if (place.next) this.#cancelPatience ??= startRealTimer(place.patienceMs, () => this.release(place))
      return undefined
    }
    this.#cancelPatience?.()
    this.#cancelPatience = undefined
    this.#first = place.next
    if (!place.next) this.#last = undefined
    place.next = undefined
    place.isOver = true
    return place
  }
}

import { isPromise } from '../platform/maybe-async.ts'
import { startRealTimer } from '../platform/real-timer.ts'

/** A place in the line. Its task never throws. */
export interface Place {
  task: (() => unknown) | undefined
  /** How long others wait for the task to be given. */
  readonly patienceMs: number
  isOver: boolean
  next: Place | undefined
}

/** Runs tasks one at a time, in the order that their places were reserved, and at once when nothing is ahead. */
export class Queue {
  #first: Place | undefined
  #last: Place | undefined
  #isRunning = false
  #cancelPatience: (() => void) | undefined

  reserve(patienceMs: number): Place {
    const turn: Place = { task: undefined, patienceMs, isOver: false, next: undefined }
    if (this.#last) this.#last.next = turn
    else this.#first = turn
    return (this.#last = turn)
  }

  /** Without a turn, or with one that others have given up waiting for, the task goes to the end of the line. */
  run(task: () => unknown, turn?: Place): void {
    ;(turn && !turn.isOver ? turn : this.reserve(0)).task = task
    this.#advance()
  }

  release(turn: Place): void {
    if (turn.task) return
    turn.isOver = true
    this.#advance()
  }

  #advance(): void {
    while (!this.#isRunning && this.#first) {
      const turn = this.#first
      if (!turn.task && !turn.isOver) {
        if (turn.next) this.#cancelPatience ??= startRealTimer(turn.patienceMs, () => this.release(turn))
        return
      }
      this.#cancelPatience?.()
      this.#cancelPatience = undefined
      this.#first = turn.next
      if (!turn.next) this.#last = undefined
      turn.next = undefined
      turn.isOver = true
      this.#isRunning = true
      const result = turn.task?.()
      if (isPromise(result)) return void result.then(() => this.#resume())
      this.#isRunning = false
    }
  }

  #resume(): void {
    this.#isRunning = false
    this.#advance()
  }
}

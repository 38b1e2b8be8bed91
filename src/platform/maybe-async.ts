/** Most requests are judged with no promise at all, which keeps them fast and in call order. */
export type MaybePromise<T> = T | Promise<T>

/** A computation that yields only when it has a promise to wait for. */
export type Steps<T> = Generator<PromiseLike<unknown>, T, unknown>

export function isPromise<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === 'function'
}

export function andThen<T, U>(
  value: T | PromiseLike<T>,
  next: (value: T) => MaybePromise<U>,
): MaybePromise<U> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value)
}

export function all<T>(values: Array<MaybePromise<T>>): MaybePromise<T[]> {
  return values.some(isPromise) ? Promise.all(values.map(async (value) => value)) : (values as T[])
}

/** Runs `steps` synchronously up to its first promise. */
export function runSteps<T>(steps: Steps<T>, step = steps.next()): MaybePromise<T> {
  if (step.done) return step.value
  return Promise.resolve(step.value).then(
    (value) => runSteps(steps, steps.next(value)),
    (error: unknown) => runSteps(steps, steps.throw(error)),
  )
}

export function ignore(): void {}

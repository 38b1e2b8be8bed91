import { currentTest } from '../tests.ts'

export type Exports = Record<string, any>

/** Drawn at load. Next.js then wraps every source of randomness in a call that comes back to `currentCache()`. */
const THIS_THREAD = Math.random().toString(36).slice(2)
let cacheCount = 0

/** What Next.js has cached for one test. It is in memory only, and goes at the test's end or its server's reset. */
export class TestCache {
  /** Sets the test's keys apart in what Next.js shares between requests that are under way together. */
  readonly marker = `-expectwire-${THIS_THREAD}-${++cacheCount}-`
  /** The test's own versions of objects that Next.js shares, such as a route, which holds its renders in flight. */
  readonly standIns = new WeakMap<object, object>()
  readonly #entries = new Map<string, { entry: unknown; moment: number }>()
  readonly #revalidations = new Map<string, number>()
  #moment = 0

  set(key: string, entry: unknown): void {
    this.#entries.set(key, { entry, moment: ++this.#moment })
  }

  get<Entry>(key: string): Entry | undefined {
    return this.#entries.get(key)?.entry as Entry | undefined
  }

  revalidate(tags: readonly string[]): void {
    for (const tag of tags) this.#revalidations.set(tag, ++this.#moment)
  }

  /** Whether the test has revalidated one of `tags` since it stored `key`, or at all if it never did. */
  isOutdated(key: string, tags: readonly string[]): boolean {
    const stored = this.#entries.get(key)?.moment ?? 0
    return tags.some((tag) => (this.#revalidations.get(tag) ?? 0) > stored)
  }
}

const caches = /* @__PURE__ */ new WeakMap<object, TestCache>()

/** Undefined for a request that belongs to no test. */
export function currentCache(): TestCache | undefined {
  const run = currentTest()?.run
  if (run && !caches.has(run)) caches.set(run, new TestCache())
  return run && caches.get(run)
}

const isolated = /* @__PURE__ */ new WeakSet<object>()

/** True for an object, the first time only. */
export function isNew(value: object | undefined): value is object {
  if (Object(value) !== value || isolated.has(value!)) return false
  isolated.add(value!)
  return true
}

type Method = (this: any, ...args: any[]) => unknown

/** During a test, `inTest` runs in place of the method. Does nothing where this version of Next.js lacks it. */
export function divert<Args extends unknown[]>(
  holder: object | undefined,
  name: string,
  inTest: (call: { cache: TestCache; self: any; original: Method }, ...args: Args) => unknown,
): void {
  const original = holder && (Reflect.get(holder, name) as Method | undefined)
  if (typeof original !== 'function') return
  const value = function (this: unknown, ...args: Args) {
    const cache = currentCache()
    return cache ? inTest({ cache, self: this, original }, ...args) : original.apply(this, args)
  }
  Object.defineProperty(holder, name, { value, writable: true, configurable: true })
}

import { decodeFields } from '../formats/url/percent-decode.ts'
import type { BufferedRequest } from '../request/request.ts'
import { Bucket } from './bucket.ts'
import type { Declaration } from './declaration.ts'

/** A step in a tree of path segments. */
class Branch {
  literals: Map<string, Branch> | undefined
  placeholder: Branch | undefined
  /** Patterns that end here with no literal query. */
  end: Bucket | undefined
  /** The others that end here, by their query. */
  queries: Map<string, Bucket> | undefined
  /** Patterns that take anything from here on. At the root, also the declarations with no pattern. */
  rest: Bucket | undefined
}

/** Finds the few declarations that may match a request, at a cost that does not grow with the number of others. */
export class PathIndex {
  lastNumber = 0
  /** The way through a bucket, in order of precedence. */
  readonly #step: 1 | -1
  readonly #added: Declaration[] = []
  #remaining: Declaration[] | undefined = this.#added
  #root: Branch | undefined
  // Declarations are filed at the next request, when `andExpect` has had its chance to give them a URL.
  #filed = 0

  constructor(precedence: 'earliest first' | 'latest first') {
    this.#step = precedence === 'earliest first' ? 1 : -1
  }

  /** In the order that they were made, without the removed. */
  get declarations(): readonly Declaration[] {
    this.#remaining ??= this.#added.filter(({ isRemoved }) => !isRemoved)
    return this.#remaining
  }

  add(declaration: Declaration): void {
    this.lastNumber = declaration.number
    this.#added.push(declaration)
    if (this.#remaining !== this.#added) this.#remaining?.push(declaration)
  }

  noteRemoval(): void {
    this.#remaining = undefined
  }

  /** Files every declaration anew, after one has changed. */
  invalidate(): void {
    this.#root = undefined
    this.#filed = 0
  }

  /** Those whose URL pattern could fit the request, in order of precedence. */
  all(request: BufferedRequest): Iterable<Declaration> {
    return this.#added.length === 0 ? [] : this.#merge(this.#bucketsFor(request), 'all')
  }

  /** As `all`, but perhaps without some that surely do not match. `unspent` leaves out those with no calls left. */
  possible(request: BufferedRequest, which: 'all' | 'unspent'): Iterable<Declaration> {
    if (this.#added.length === 0) return []
    const parts: Bucket[] = []
    for (const bucket of this.#bucketsFor(request)) parts.push(...bucket.partsFor(request))
    return this.#merge(parts, which)
  }

  *#merge(buckets: Bucket[], which: 'all' | 'unspent'): Generator<Declaration> {
    const step = this.#step
    const cursors = buckets.map((bucket) => {
      if (step < 0) return bucket.declarations.length - 1
      return which === 'unspent' ? bucket.firstUnspent : 0
    })
    for (;;) {
      let next: Declaration | undefined
      let from = 0
      for (let index = 0; index < buckets.length; index++) {
        const cursor = cursors[index]!
        const declaration = cursor < 0 ? undefined : buckets[index]!.declarations[cursor]
        if (!declaration || (next && (declaration.number - next.number) * step > 0)) continue
        next = declaration
        from = index
      }
      if (!next) return
      cursors[from]! += step
      if (!next.isRemoved && (which === 'all' || !next.isSpent)) yield next
    }
  }

  #bucketsFor(request: BufferedRequest): Bucket[] {
    this.#root ??= new Branch()
    for (; this.#filed < this.#added.length; this.#filed++) {
      const declaration = this.#added[this.#filed]!
      declaration.isFiled = true
      bucketOf(this.#root, declaration).add(declaration)
    }
    const buckets: Bucket[] = []
    collect(this.#root, request, 0, buckets)
    return buckets
  }
}

function bucketOf(root: Branch, declaration: Declaration): Bucket {
  const pattern = declaration.ignoresMatrix ? undefined : declaration.pattern
  let branch = root
  for (const segment of pattern?.segments ?? []) {
    if (typeof segment === 'string') {
      branch.literals ??= new Map()
      branch = obtain(branch.literals, segment, Branch)
    } else {
      branch.placeholder ??= new Branch()
      branch = branch.placeholder
    }
  }
  if (!pattern || pattern.takesRest) {
    branch.rest ??= new Bucket()
    return branch.rest
  }
  const key = queryKey(pattern.query)
  if (key) {
    branch.queries ??= new Map()
    return obtain(branch.queries, key, Bucket)
  }
  branch.end ??= new Bucket()
  return branch.end
}

function collect(branch: Branch, request: BufferedRequest, depth: number, buckets: Bucket[]): void {
  if (branch.rest) buckets.push(branch.rest)
  const segment = request.segments[depth]
  if (segment !== undefined) {
    const literal = branch.literals?.get(segment)
    if (literal) collect(literal, request, depth + 1, buckets)
    if (branch.placeholder) collect(branch.placeholder, request, depth + 1, buckets)
  } else {
    if (branch.end) buckets.push(branch.end)
    const sameQuery = branch.queries?.get(queryKey(decodeFields(request.url.search.slice(1))))
    if (sameQuery) buckets.push(sameQuery)
  }
}

function queryKey(query: ReadonlyMap<string, readonly unknown[]> | undefined): string {
  if (!query) return ''
  const fields = [...query].flatMap(([name, values]) => values.map((value) => [name, value]))
  if (fields.some(([, value]) => typeof value !== 'string')) return ''
  const sorted = fields.map((field) => JSON.stringify(field)).toSorted()
  return `?${sorted.join()}`
}

function obtain<T>(map: Map<string, T>, key: string, Kind: new () => T): T {
  const known = map.get(key)
  if (known) return known
  const made = new Kind()
  map.set(key, made)
  return made
}
